//! Messages to frames.

use crate::Message;
use crate::field::{Body, Field};
use crate::frame::{DELIMITER, MAX_FRAME, VERSION, checksum};

/// Frames and numbers the messages of one sender.
#[derive(Clone, Debug)]
pub struct Encoder {
    sequence: u16,
    frame: [u8; MAX_FRAME],
}

impl Encoder {
    /// An encoder whose first frame has sequence number 0.
    pub const fn new() -> Self {
        Self {
            sequence: 0,
            frame: [DELIMITER; MAX_FRAME],
        }
    }

    /// The sequence number that the next frame will have.
    pub fn next_sequence(&self) -> u16 {
        self.sequence
    }

    /// The bytes to send. To repeat a message, encode it again: a decoder drops an exact copy.
    pub fn encode(&mut self, message: &Message) -> &[u8] {
        let mut body = Body::new();
        VERSION.write(&mut body);
        message.kind().write(&mut body);
        self.sequence.write(&mut body);
        message.write_payload(&mut body);
        checksum(&body).write(&mut body);
        self.sequence = self.sequence.wrapping_add(1);

        // The leading delimiter ends whatever noise or broken frame came before.
        let end = 1 + cobs::encode(&body, &mut self.frame[1..]);
        self.frame[end] = DELIMITER;
        &self.frame[..=end]
    }
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new()
    }
}
