//! The test vectors of `docs/reference/serial.md` are what the crate writes and reads.

use recede_link::on_chip::{self, Answer, Counter, Fetch, Image, Query, Status};
use recede_link::{
    Command, Decoder, Encoder, Identity, Limit, LimitedMeasurement, Measurement, Message, Mode,
    ModelRow, Norm, Norms, Outcome, Reply, Sensor, Setup, Signal, Source,
};

fn documented_frames() -> Vec<Vec<u8>> {
    let page = include_str!("../../../docs/reference/serial.md");
    let (_, section) = page.split_once("## Test vectors").unwrap();
    let cells = section
        .lines()
        .filter_map(|row| row.strip_suffix("` |")?.rsplit_once('`'));
    let byte = |hex| u8::from_str_radix(hex, 16).unwrap();
    cells
        .map(|(_, hex)| hex.split(' ').map(byte).collect())
        .collect()
}

fn documented_messages() -> [Message; 17] {
    let (session, fingerprint) = (7, 9);
    [
        Message::Hello,
        Message::Setup(
            Setup::default()
                .session(session)
                .fingerprint(fingerprint)
                .mode(Mode::Lockstep)
                .states(2)
                .inputs(1)
                .plan_length(4)
                .sample_time_ns(250_000_000)
                .repeat_ms(50)
                .input_min([-1.0].into())
                .input_max([1.0].into())
                .rate_min([f32::NEG_INFINITY].into())
                .rate_max([f32::INFINITY].into())
                .safe_input([0.25].into())
                .initial_input([0.5].into()),
        ),
        Message::ModelRow(
            ModelRow::default()
                .session(session)
                .index(1)
                .initial(0.5)
                .offset(2.0)
                .a([0.0, 1.0].into())
                .b([0.25].into()),
        ),
        Message::Sensor(
            Sensor::default()
                .session(session)
                .index(1)
                .at_zero(-1.0)
                .at_full(2.0),
        ),
        Message::Start { session },
        Message::Stop { session },
        Message::Command(
            Command::default()
                .session(session)
                .tick(3)
                .input([0.5].into())
                .plan([0.25, -1.0].into()),
        ),
        Message::Identity(
            Identity::default()
                .session(session)
                .fingerprint(fingerprint)
                .max_states(16)
                .max_inputs(8)
                .sensors(13)
                .actuators(6)
                .max_plan(12),
        ),
        Message::Reply(
            Reply::default()
                .session(session)
                .request(1)
                .outcome(Outcome::SampleTime),
        ),
        Message::Measurement(
            Measurement::default()
                .session(session)
                .tick(4)
                .state([1.0, -2.0].into())
                .applied([0.5].into())
                .source(Source::Command)
                .round_trip_us(1500)
                .damaged(1)
                .ignored(2)
                .overruns(3),
        ),
        Message::LimitedMeasurement(
            LimitedMeasurement::default()
                .limits(
                    [Limit::default()
                        .signal(Signal::State)
                        .index(1)
                        .min(-2.0)
                        .max(0.5)]
                    .into(),
                )
                .measurement(
                    Measurement::default()
                        .session(session)
                        .tick(5)
                        .state([1.0, -2.0].into())
                        .applied([0.5].into()),
                ),
        ),
        Message::Query(
            Query::default()
                .session(session)
                .tick(3)
                .plan_length(2)
                .lengths([2, 0, 1].into())
                .first(1)
                .values([1.0, -2.0].into()),
        ),
        Message::Fetch(Fetch::default().session(session).tick(3).first(96)),
        Message::Image(
            Image::default()
                .fingerprint(fingerprint)
                .counter(Counter::Cycles)
                .flash(1)
                .statics(2)
                .stack(4)
                .controller_stack(3),
        ),
        Message::Answer(
            Answer::default()
                .session(session)
                .tick(3)
                .status(Status::Infeasible)
                .source(on_chip::Source::Lqr)
                .iterations(5)
                .count(1500)
                .conflicts(6)
                .violations(8)
                .lengths([1].into())
                .first(0)
                .values([0.5].into()),
        ),
        Message::Norms(
            Norms::default()
                .session(session)
                .norms([Norm::default().of(3).along(2).slope(0.5).max(1.0)].into()),
        ),
        Message::Identity(Identity::default().session(session).max_norms(8)),
    ]
}

#[test]
fn encoder_writes_the_documented_bytes() {
    let mut encoder = Encoder::new();
    let frames = documented_messages().map(|message| encoder.encode(&message).to_vec());
    assert_eq!(documented_frames(), frames);
}

#[test]
fn decoder_reads_the_documented_bytes() {
    let mut decoder = Decoder::new();
    let bytes = documented_frames().into_iter().flatten();
    let frames = bytes.filter_map(|byte| decoder.push(byte));
    let messages: Vec<_> = frames.map(|frame| frame.unwrap().message).collect();
    assert_eq!(messages, documented_messages());
}
