//! Opening a serial port, and saying why it will not open.

use std::{io, path::Path, time::Duration};

use miette::{Report, miette};
use serialport::{ClearBuffer, ErrorKind, SerialPort, SerialPortInfo, SerialPortType};

/// Opens the port with 8 data bits, no parity and one stop bit, and drops what it had received.
pub(super) fn open(
    name: &str,
    baud: u32,
    timeout: Duration,
) -> serialport::Result<Box<dyn SerialPort>> {
    // A board with native USB sends nothing until DTR is on, and Windows leaves it off.
    let settings = serialport::new(name, baud).dtr_on_open(true);
    let port = settings.timeout(timeout).open_native()?;
    #[cfg(target_os = "linux")]
    ask_for_low_latency(&port);
    port.clear(ClearBuffer::All)?;
    Ok(Box::new(port))
}

/// Has an FTDI adapter pass bytes on after 1 ms, not 16. Most other drivers refuse or ignore it.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn ask_for_low_latency(port: &impl std::os::fd::AsRawFd) {
    /// The index of `flags` in `struct serial_struct` of `linux/serial.h`, which begins with ints.
    const FLAGS: usize = 4;
    const ASYNC_LOW_LATENCY: libc::c_int = 1 << 13;
    let mut settings: [libc::c_int; 32] = [0; 32];
    // SAFETY: the descriptor is open, and the kernel copies one `serial_struct`, at most 72 bytes,
    // to or from a buffer of 128.
    unsafe {
        if libc::ioctl(port.as_raw_fd(), libc::TIOCGSERIAL, settings.as_mut_ptr()) == 0 {
            settings[FLAGS] |= ASYNC_LOW_LATENCY;
            libc::ioctl(port.as_raw_fd(), libc::TIOCSSERIAL, settings.as_ptr());
        }
    }
}

/// The cause of a failure to [`open`], and the way out.
pub(super) fn explain(name: &str, error: &serialport::Error) -> Report {
    let way_out = match error.kind() {
        ErrorKind::Io(io::ErrorKind::PermissionDenied) => {
            "join the group that `ls -l` shows for the port, with \
             `sudo usermod -aG dialout $USER` (`uucp` on Arch), and log in again"
                .into()
        }
        ErrorKind::NoDevice if Path::new(name).exists() => {
            "close the program that has it, such as a serial monitor or another bridge".into()
        }
        _ => list(&available()),
    };
    miette!("cannot open the serial port {name}: {error}: {way_out}")
}

fn available() -> Vec<SerialPortInfo> {
    // Without this folder, as in some containers, `serialport` panics.
    if cfg!(target_os = "linux") && !Path::new("/sys/class/tty").is_dir() {
        return Vec::new();
    }
    serialport::available_ports().unwrap_or_default()
}

fn list(ports: &[SerialPortInfo]) -> String {
    let describe = |port: &SerialPortInfo| match &port.port_type {
        SerialPortType::UsbPort(usb) => {
            let product = usb.product.as_deref().unwrap_or("USB");
            format!("{} ({})", port.port_name, product.escape_debug())
        }
        _ => port.port_name.clone(),
    };
    let mut names: Vec<_> = ports.iter().map(describe).collect();
    names.sort();
    if names.is_empty() {
        "this computer lists no serial ports, so check the cable".into()
    } else {
        format!("this computer lists {}", names.join(", "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_permission_error_names_the_group_to_join() {
        let kind = ErrorKind::Io(io::ErrorKind::PermissionDenied);
        let message = explain("/dev/ttyACM0", &serialport::Error::new(kind, "denied")).to_string();
        assert!(
            message.contains("/dev/ttyACM0: denied") && message.contains("usermod -aG dialout")
        );
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn bytes_from_before_the_opening_are_dropped() {
        use std::io::Write;
        let (mut board, host) = serialport::TTYPort::pair().unwrap();
        board.write_all(b"old").unwrap();
        while host.bytes_to_read().unwrap() < 3 {
            std::thread::yield_now();
        }
        let mut port = open(&host.name().unwrap(), 115_200, Duration::from_secs(30)).unwrap();
        board.write_all(b"new").unwrap();
        let mut bytes = [0; 3];
        port.read_exact(&mut bytes).unwrap();
        assert_eq!(&bytes, b"new");
    }

    #[test]
    fn ports_are_listed_in_order() {
        let ports = ["/dev/ttyS1", "/dev/ttyACM0"].map(|name| SerialPortInfo {
            port_name: name.into(),
            port_type: SerialPortType::Unknown,
        });
        assert_eq!(list(&ports), "this computer lists /dev/ttyACM0, /dev/ttyS1");
    }
}
