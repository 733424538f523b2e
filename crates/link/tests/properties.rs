//! What holds for any messages, and for any damage to their frames.

use proptest::{collection::vec, prelude::*, sample::Index};
use recede_link::{
    Command, Decoder, Encoder, FrameError, MAX_FRAME, MAX_INPUTS, MAX_PLAN, Measurement, Message,
    ModelRow, Setup, VERSION, heapless,
};

/// Zeros make short COBS blocks, and their absence the longest.
fn floats<const N: usize>() -> impl Strategy<Value = heapless::Vec<f32, N, u8>> {
    let value = prop_oneof![Just(0.0), Just(f32::INFINITY), any::<f32>()];
    prop_oneof![vec(value, 0..=N), vec(Just(0.1), 0..=N)].prop_map(FromIterator::from_iter)
}

fn message() -> impl Strategy<Value = Message> {
    let command = |(session, tick, input, plan)| {
        Message::Command(
            Command::default()
                .session(session)
                .tick(tick)
                .input(input)
                .plan(plan),
        )
    };
    let measurement = |(tick, state, applied)| {
        Message::Measurement(
            Measurement::default()
                .tick(tick)
                .state(state)
                .applied(applied),
        )
    };
    let setup = |(sample_time_ns, input_min, input_at_full)| {
        Message::Setup(
            Setup::default()
                .sample_time_ns(sample_time_ns)
                .input_min(input_min)
                .input_at_full(input_at_full),
        )
    };
    let row = |(a, b)| Message::ModelRow(ModelRow::default().a(a).b(b));
    prop_oneof![
        Just(Message::Hello),
        any::<u32>().prop_map(|session| Message::Start { session }),
        (any::<u32>(), any::<u32>(), floats(), floats()).prop_map(command),
        (any::<u32>(), floats(), floats()).prop_map(measurement),
        (any::<u64>(), floats(), floats()).prop_map(setup),
        (floats(), floats()).prop_map(row),
    ]
}

fn decode(decoder: &mut Decoder, bytes: &[u8]) -> Vec<Result<Message, FrameError>> {
    let results = bytes.iter().filter_map(|&byte| decoder.push(byte));
    results.map(|result| Ok(result?.message)).collect()
}

fn delivered(bytes: &[u8]) -> Vec<Message> {
    let results = decode(&mut Decoder::new(), bytes);
    results.into_iter().flatten().collect()
}

/// A frame with a right CRC around any content.
fn seal(content: &[u8]) -> Vec<u8> {
    let crc = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(content);
    let body = [content, &crc.to_le_bytes()].concat();
    let mut encoded = [0; MAX_FRAME];
    let length = cobs::encode(&body, &mut encoded);
    [&[0], &encoded[..length], &[0]].concat()
}

/// A message's bytes from the version to the end of the payload.
fn content(message: &Message) -> Vec<u8> {
    let mut body = Encoder::new().encode(message)[1..].to_vec();
    let length = cobs::decode_in_place(&mut body).unwrap();
    body[..length - 4].into()
}

fn verdict(content: &[u8]) -> Result<Message, FrameError> {
    decode(&mut Decoder::new(), &seal(content)).remove(0)
}

proptest! {
    #[test]
    fn messages_arrive_as_sent(messages in vec(message(), 1..4)) {
        let mut encoder = Encoder::new();
        let stream: Vec<u8> = messages.iter().flat_map(|m| encoder.encode(m).to_vec()).collect();
        prop_assert_eq!(delivered(&stream), messages);
    }

    #[test]
    fn frame_after_any_noise_arrives(noise in vec(any::<u8>(), 0..600), message in message()) {
        let stream = [&noise, Encoder::new().encode(&message)].concat();
        prop_assert_eq!(delivered(&stream), [message]);
    }

    #[test]
    fn damaged_frame_is_dropped_and_the_next_arrives(
        (first, next) in (message(), message()),
        (place, kind, mask) in (any::<Index>(), 0..4, 1..=u8::MAX),
    ) {
        let mut encoder = Encoder::new();
        let mut stream = encoder.encode(&first).to_vec();
        let anywhere = place.index(stream.len());
        let inside = 1 + place.index(stream.len() - 2);
        match kind {
            0 => stream[anywhere] ^= mask,
            1 => stream.truncate(inside),
            2 => stream.insert(inside, stream[inside]),
            _ => drop(stream.remove(inside)),
        }
        stream.extend(encoder.encode(&next));
        prop_assert_eq!(delivered(&stream), [next]);
    }

    #[test]
    fn lost_delimiter_loses_no_frame(first in message(), next in message()) {
        let mut encoder = Encoder::new();
        let mut stream = encoder.encode(&first).to_vec();
        stream.pop();
        stream.extend(encoder.encode(&next));
        prop_assert_eq!(delivered(&stream), [first, next]);
    }

    #[test]
    fn trailing_fields_are_ignored(message in message(), more in vec(any::<u8>(), 1..400)) {
        prop_assert_eq!(verdict(&[content(&message), more].concat()), Ok(message));
    }

    #[test]
    fn payload_that_ends_early_is_malformed(message in message(), cut in any::<Index>()) {
        let content = content(&message);
        if content.len() > 4 {
            let short = &content[..4 + cut.index(content.len() - 4)];
            prop_assert_eq!(verdict(short), Err(FrameError::Malformed(content[1])));
        }
    }
}

#[test]
fn frame_too_long_is_dropped_even_if_it_begins_as_a_whole_one() {
    // The longest body: 1,020 bytes and the CRC.
    let longest = seal(&[[VERSION, 0x01].as_slice(), &[7; 1018]].concat());
    assert_eq!(longest.len(), MAX_FRAME);
    let mut stream = longest.clone();
    stream.insert(MAX_FRAME - 1, 7);
    stream.extend(longest);
    let results = decode(&mut Decoder::new(), &stream);
    assert_eq!(results, [Err(FrameError::Damaged), Ok(Message::Hello)]);
}

#[test]
fn frame_may_end_anywhere_in_a_cobs_block() {
    for length in 0..=1016 {
        let content = [vec![VERSION, 0x01, 1, 1], vec![7; length]].concat();
        assert_eq!(verdict(&content), Ok(Message::Hello), "{length}");
    }
}

#[test]
fn largest_command_fits() {
    let message = Message::Command(
        Command::default()
            .input([0.1; MAX_INPUTS].into())
            .plan([0.1; MAX_PLAN * MAX_INPUTS].into()),
    );
    assert_eq!(delivered(Encoder::new().encode(&message)), [message]);
}

#[test]
fn whole_frame_that_cannot_be_used_says_why() {
    assert_eq!(verdict(&[2, 1, 0, 0]), Err(FrameError::Version(2)));
    assert_eq!(verdict(&[1, 99, 0, 0]), Err(FrameError::UnknownKind(99)));
    let nine_inputs = [[1, 7, 0, 0].as_slice(), &[0; 8], &[9], &[0; 37]].concat();
    assert_eq!(verdict(&nine_inputs), Err(FrameError::Malformed(7)));
}

#[test]
fn sequence_numbers_show_copies_and_losses_across_wraps_and_restarts() {
    let mut decoder = Decoder::new();
    for sequence in [65_533u16, 65_533, 65_535, 0, 3, 1, 2] {
        let [low, high] = sequence.to_le_bytes();
        decode(&mut decoder, &seal(&[VERSION, 0x01, low, high]));
    }
    let counts = decoder.counts();
    assert_eq!((counts.frames, counts.repeated, counts.lost), (6, 1, 3));
}
