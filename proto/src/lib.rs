//! The gRPC interface of the recede daemon, generated from `recede/v1/controller.proto`.
//!
//! Messages will gain fields, so build one from its `Default`.

mod convert;

/// The package `recede.v1`.
pub mod v1 {
    tonic::include_proto!("recede.v1");

    /// The package's files as an encoded `FileDescriptorSet`, for reflection.
    pub const DESCRIPTORS: &[u8] = tonic::include_file_descriptor_set!("descriptors");

    /// The trailer of a stream that the daemon ended on purpose. The plant should apply its safe
    /// input now, and not follow its plan.
    pub const GO_SAFE: &str = "recede-go-safe";

    /// Gives an enum the names that configs, JSON and CSV use for its values.
    macro_rules! short_names {
        ($($kind:ident: $prefix:literal),*) => {$(
            /// The lower-case name without its prefix, as in configs, JSON and CSV.
            impl std::fmt::Display for $kind {
                fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                    f.pad(&self.as_str_name().trim_start_matches($prefix).to_ascii_lowercase())
                }
            }
        )*};
    }

    short_names!(Status: "STATUS_", Source: "SOURCE_", Signal: "SIGNAL_", Side: "SIDE_");
    short_names!(Algorithm: "ALGORITHM_");
}
