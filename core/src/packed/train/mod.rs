//! Choosing a codebook.
//!
//! `fit` asks `prediction` for each channel's order, turns its residuals into `tokens` of one `step`,
//! and has a `plan` made of them: `contexts`, then each context's `bins` and their `codes`. `sharing`
//! gives channels that are alike one plan. `hasty` takes shortcuts through all that.
//!
//! None of this is part of the format, so a later release may choose better. Only basic
//! floating-point operations are used, so every platform makes the same choices.

mod bins;
mod codes;
mod contexts;
mod economy;
pub mod fit;
pub mod hasty;
mod histogram;
mod math;
pub mod plan;
mod prediction;
pub mod purpose;
mod sharing;
mod step;
pub mod token_encoder;
pub mod tokens;
