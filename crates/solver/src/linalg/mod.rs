//! Numbers, memory, and vector kernels. The kernels are written once, over SIMD registers of any
//! width, and chosen at run time.
//!
//! Every slice that a kernel reads or writes as a vector has a padded length.

mod arena;
mod pack;
mod products;
mod real;
mod scalar;
mod scans;
#[cfg(test)]
mod tests;
mod tiles;

pub(crate) use arena::Arena;
pub(crate) use pack::Lanes;
pub(crate) use products::{
    add_product, add_scaled, dot, multiply_add, products, sparse_products, squared_norm,
    subtract_columns, subtract_outer, tall_products, there_and_back,
};
pub(crate) use pulp::{Arch, Simd};
pub(crate) use real::magnitude;
pub use real::{Precision, Real};
pub(crate) use scans::{count_outside, first_to_vanish, most_opposed, most_violated};
pub(crate) use tiles::{add_tile, long_dot, tile_dots};

/// Runs `kernel(simd, arguments..)` with the instruction set that `arch` names at run time, if
/// the caller's number type `T` is padded for it.
macro_rules! dispatch {
    ($arch:expr, $kernel:ident($($argument:expr),* $(,)?)) => {
        if const { T::PADDING > 1 } {
            match $arch {
                #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
                pulp::Arch::V4(simd) => $crate::linalg::on!(simd, $kernel(simd, $($argument),*)),
                #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
                pulp::Arch::V3(simd) => $crate::linalg::on!(simd, $kernel(simd, $($argument),*)),
                #[cfg(target_arch = "aarch64")]
                pulp::Arch::Neon(simd) => $crate::linalg::on!(simd, $kernel(simd, $($argument),*)),
                _ => $crate::linalg::out_of_line(|| $kernel(pulp::Scalar::new(), $($argument),*)),
            }
        } else {
            $crate::linalg::out_of_line(|| $kernel(pulp::Scalar::new(), $($argument),*))
        }
    };
}

/// Compiles an expression for the instruction set of `simd`.
///
/// Only code that is inlined into the expression gets that instruction set, so kernels are
/// `#[inline(always)]`. Within another `on!` it costs nothing.
macro_rules! on {
    ($simd:expr, $body:expr) => {
        pulp::Simd::vectorize(
            $simd,
            $crate::linalg::once(
                #[inline(always)]
                || $body,
            ),
        )
    };
}
pub(crate) use {dispatch, on};

/// Keeps the scalar kernels from crowding the code around a dispatch.
#[inline(never)]
pub(crate) fn out_of_line<R>(kernel: impl FnOnce() -> R) -> R {
    kernel()
}

/// Makes a closure `FnOnce` alone. Any other is called through a shim that may not be inlined,
/// and then every SIMD instruction in it becomes a function call.
#[inline(always)]
pub(crate) fn once<R, F: FnOnce() -> R>(kernel: F) -> F {
    kernel
}
