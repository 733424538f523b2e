% Writes the files of this folder that come from Octave. Run it here.
save_header_format_string('# Created by Octave');
A = [0.1 1/3; -2e-7 -3];
B = [1 0 -300; 4 5 6];
Q = diag([2 3]);
Ts = 0.25;
Z = A * i;
plant.Ad = A;
plant.Bd = sparse(B);

save -v6 octave-v6.mat A B Q Ts Z plant
save -v7 octave-v7.mat A B Q Ts Z plant
save octave-text.mat A B Q Ts Z
save octave-text-struct.mat plant
save -ascii -double octave-a.txt A
csvwrite('octave-b.csv', B);
save -binary octave-binary.mat A
save -hdf5 octave-hdf5.mat A
