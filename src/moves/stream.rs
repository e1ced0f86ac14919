//! Which random numbers a draw gets: ChaCha8 has a key for each seed and purpose, and a stream for
//! each sample.

/// Whose random numbers these are.
#[derive(Clone, Copy, PartialEq)]
pub struct Stream {
    pub seed: u64,
    pub sample: u64,
    pub stratum: u32,
    /// How many attempts at this sample have been rejected. It stays below 2^56.
    pub attempt: u64,
}

impl Stream {
    pub fn new(seed: u64, sample: u64) -> Self {
        Self {
            seed,
            sample,
            stratum: 0,
            attempt: 0,
        }
    }

    /// ChaCha8's key. The sample's number is not in it, since that is ChaCha8's stream.
    #[inline]
    pub(super) fn key(self, purpose: Purpose) -> [u64; 4] {
        let (purpose, layer, units) = match purpose {
            Purpose::Ticket => (0, 0, 0),
            Purpose::Columns => (1, 0, 0),
            Purpose::Step { layer, units } => (2, layer as u64, units as u64),
            Purpose::Walk => (3, 0, 0),
            Purpose::Hub => (4, 0, 0),
            Purpose::Attempts => (5, 0, 0),
            Purpose::Pilot => (6, 0, 0),
            Purpose::Weights => (7, 0, 0),
        };
        [
            self.seed,
            purpose | self.attempt << 8,
            layer | u64::from(self.stratum) << 32,
            units,
        ]
    }
}

/// What numbers are for. Each purpose has its own key, so none depends on how many another took.
#[derive(Clone, Copy)]
pub enum Purpose {
    Ticket,
    Columns,
    /// A step of the descent by columns.
    Step {
        layer: usize,
        units: usize,
    },
    Walk,
    Hub,
    Attempts,
    Pilot,
    /// The draws of an approximate count.
    Weights,
}
