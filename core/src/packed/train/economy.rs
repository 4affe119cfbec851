//! How sparing a codebook has to be.

#[derive(Clone, Copy, Debug)]
pub struct Economy {
    /// How many bits of payload a bit of codebook has to save.
    pub price: f32,
    /// The most bins in a code. If it is set, there is one context.
    pub most_bins: Option<usize>,
    /// Whether the whole file is large enough for each model to have tables, however small it is.
    pub wants_tables: bool,
}

impl Economy {
    /// For the smallest file, whatever the size of its codebook.
    pub const LAVISH: Self = Self { price: 1.0, most_bins: None, wants_tables: false };

    /// Whether there is room for the tables that make a device faster.
    pub fn is_roomy(self) -> bool {
        self.price < 2.0
    }
}
