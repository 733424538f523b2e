//! No bytes make the decoder panic, misread a message or lose step.
#![no_main]

use libfuzzer_sys::fuzz_target;
use recede_link::{Decoder, Encoder, Message};

fuzz_target!(|bytes: &[u8]| {
    let mut decoder = Decoder::new();
    last_message(&mut decoder, bytes);

    // A fuzzer hardly ever guesses a CRC, so also send the bytes with the right one.
    let crc = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(bytes);
    let frame = cobs::encode_vec(&[bytes, &crc.to_le_bytes()].concat());
    if let Some(message) = last_message(&mut Decoder::new(), &[&frame[..], &[0]].concat()) {
        let again = cobs::decode_vec(&Encoder::new().encode(&message)[1..]).unwrap();
        let payload = &again[4..again.len() - 4];
        assert_eq!(again[..2], bytes[..2]);
        assert!(bytes[4..].starts_with(payload));
    }

    // The noise may end with this very frame, and then the decoder is right to drop a copy.
    let next = Message::Stop { session: crc };
    let received = last_message(&mut decoder, Encoder::new().encode(&next));
    assert!(received == Some(next) || decoder.counts().repeated > 0);
});

fn last_message(decoder: &mut Decoder, bytes: &[u8]) -> Option<Message> {
    let results = bytes.iter().filter_map(|&byte| decoder.push(byte));
    Some(results.last()?.ok()?.message)
}
