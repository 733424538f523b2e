//! Generates the messages and the service. protox parses the .proto file, so no `protoc` is needed.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=recede");
    let files = protox::compile(
        [
            "recede/v1/controller.proto",
            "recede/v1/admin.proto",
            "recede/v1/recording.proto",
        ],
        ["."],
    )?;
    let descriptors = std::path::Path::new(&std::env::var("OUT_DIR")?).join("descriptors.bin");
    std::fs::write(descriptors, protox::prost::Message::encode_to_vec(&files))?;
    tonic_prost_build::configure()
        .build_transport(false)
        .boxed(".recede.v1.Record.event.tick")
        .boxed(".recede.v1.Record.event.truth")
        .boxed(".recede.v1.Measurement.limits")
        .boxed(".recede.v1.Command.estimate")
        // The interface grows by new fields and values, which must not break Rust callers.
        .type_attribute(".", "#[non_exhaustive]")
        .compile_fds(files)?;
    Ok(())
}
