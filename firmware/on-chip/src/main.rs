//! The image that `scripts/on-chip.sh` runs. `docs/how-to/on-chip.md` describes it.
#![no_std]
#![no_main]

mod control;

mod exported {
    include!(env!("RECEDE_CONTROLLER"));
}

use cortex_m_rt::entry;
use recede_firmware::on_chip::{List, Server};
use recede_stm32f4::{Testbed, sleep};

use control::{ANSWER, Metered, QUERY};

#[entry]
fn main() -> ! {
    // `entry` turns each into a `&'static mut`, and so neither passes through the stack.
    static mut MEMORY: exported::Memory = exported::Memory::new();
    static mut LISTS: [f32; QUERY + ANSWER] = [0.0; _];

    let mut chip = Testbed::start();
    let controller = chip.footprint.watch(|| exported::controller(MEMORY));
    let mut control = Metered {
        controller: controller.expect("the module is as it was exported"),
        meter: chip.meter,
        footprint: chip.footprint,
    };
    let (query, answer) = LISTS.split_at_mut(QUERY);
    let mut server = Server::new(
        &mut chip.port,
        &mut control,
        List::new(query),
        List::new(answer),
    );
    loop {
        if !server.poll() {
            sleep();
        }
    }
}
