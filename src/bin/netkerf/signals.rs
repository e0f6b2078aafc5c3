//! Ctrl-C while files are being written.
//!
//! Until then a signal ends the process at once, which leaves nothing behind. From then on it cancels
//! the job, so that half-written files are removed, and the process ends by the signal afterwards.
//! What a second signal or SIGKILL leaves in an output folder, the next run there cleans up.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

/// The signal that has arrived, if any.
#[derive(Default)]
pub struct Signals(Arc<AtomicUsize>);

impl Signals {
    /// Holds back the first signal from now on. A second one ends the process as usual.
    pub fn hold(&self) {
        // A lost terminal lets the writing finish. Cancelling would undo a `nohup`.
        let _ = flag::register(SIGHUP, Arc::default());
        let again = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM] {
            // Without these handlers the signal just keeps its usual effect.
            let _ = flag::register_conditional_default(signal, Arc::clone(&again))
                .and_then(|_| flag::register(signal, Arc::clone(&again)))
                .and_then(|_| flag::register_usize(signal, Arc::clone(&self.0), signal as usize));
        }
    }

    pub fn arrived(&self) -> bool {
        self.0.load(Ordering::Relaxed) != 0
    }

    /// Ends the process by the signal that was held back, if one was.
    pub fn release(&self) {
        if self.arrived() {
            let _ = low_level::emulate_default_handler(self.0.load(Ordering::Relaxed) as i32);
        }
    }
}
