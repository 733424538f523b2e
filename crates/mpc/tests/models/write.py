"""Writes the files of this folder that come from NumPy and SciPy. Run it here."""

import importlib

import numpy as np

# SciPy has no type annotations, and only this script needs it.
io = importlib.import_module("scipy.io")
sparse = importlib.import_module("scipy.sparse")

A = np.array([[0.1, 1 / 3], [-2e-7, -3]])
B = np.array([[1, 0, -300], [4, 5, 6]])
C = np.array([0.5, -2])

np.save("numpy-a.npy", A)
np.save("numpy-a-fortran.npy", np.asfortranarray(A))
np.save("numpy-a-big-endian.npy", A.astype(">f8"))
np.save("numpy-b-int64.npy", B)
np.save("numpy-b-int16.npy", B.astype(np.int16))
np.save("numpy-b-float32.npy", B.astype(np.float32))
np.save("numpy-c-flat.npy", C)
np.savez("numpy.npz", A=A, B=B, C=C, Ts=0.25)
np.savez_compressed("numpy-compressed.npz", A=A, B=B)
np.savez("numpy-unnamed.npz", A)
np.savetxt("numpy-a.txt", A, header="The state matrix")
np.savetxt("numpy-b.csv", B, delimiter=",")
np.save("numpy-complex.npy", A * 1j)
np.save("numpy-cube.npy", np.ones((2, 2, 2)))
np.save("numpy-object.npy", np.array({"A": 1}))

io.savemat("scipy.mat", {"note": "text", "A": A, "B": B, "plant": {"Ad": A, "Bd": B}})
io.savemat("scipy-compressed.mat", {"A": A, "B": B}, do_compression=True)
io.savemat(
    "scipy-sparse.mat", {"A": sparse.csc_array(A), "B": sparse.csc_array(B * 1.0)}
)
io.savemat("scipy-v4.mat", {"A": A}, format="4")
fields = np.array([[(A,)]], dtype=[("a", object)])
io.savemat("scipy-object.mat", {"sys": io.matlab.MatlabObject(fields, "ss"), "B": B})
sparse.save_npz("scipy-sparse.npz", sparse.csc_array(A))
