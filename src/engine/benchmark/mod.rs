//! Measurements over many frames. They drive an engine from outside, as the console does.

mod flicker;
mod timing;

pub use self::flicker::{Flicker, FlickerBenchmark, Motion};
pub use self::timing::{Report, Spread, TimingBenchmark, percentile, time_of};
