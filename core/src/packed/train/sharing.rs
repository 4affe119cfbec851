//! Letting channels that are alike, such as a sensor's axes, share one model and its tables.

use alloc::{vec, vec::Vec};

use super::economy::Economy;
use super::math::entropy;
use super::plan::Plan;
use super::purpose::Purpose;
use super::tokens::{TOKENS, Tokens};

const LEAST_BITS_FOR_TABLES: f32 = 8.0 * 3500.0;

/// The models of a codebook, before it has to fit a limit.
pub struct Shared {
    /// For each model, the training data of all its channels, and its best plan.
    pub tokens: Vec<Tokens>,
    pub plans: Vec<Plan>,
    /// For each channel, the number of its model.
    pub model_of: Vec<usize>,
}

impl Shared {
    pub fn new(channels: Vec<Tokens>, purpose: Purpose) -> Self {
        let lavish = |tokens: &Tokens| Plan::new(tokens, purpose, Economy::LAVISH);
        let mut plans: Vec<Plan> = channels.iter().map(lavish).collect();
        // With no tables a device takes three times as long, and a shared model pays for them once.
        let file_bits: f32 = plans.iter().map(|plan| plan.cost(Economy::LAVISH)).sum();
        let wants_tables = purpose == Purpose::TheseRows && file_bits >= LEAST_BITS_FOR_TABLES;
        let plan = |tokens: &Tokens| {
            Plan::new(tokens, purpose, Economy { wants_tables, ..Economy::LAVISH })
        };
        for (own, tokens) in plans.iter_mut().zip(&channels) {
            if wants_tables && own.is_slow(tokens) {
                *own = plan(tokens);
            }
        }
        let families = families(&channels, &plans);

        let mut shared = Self { tokens: vec![], plans: vec![], model_of: vec![0; channels.len()] };
        let mut alone: Vec<_> = channels.into_iter().zip(plans).map(Some).collect();
        for family in families {
            let members: Vec<(Tokens, Plan)> =
                family.iter().filter_map(|&channel| alone[channel].take()).collect();
            let apart: f32 = members.iter().map(|(_, plan)| plan.cost(Economy::LAVISH)).sum();
            let joined =
                (members.len() > 1).then(|| Tokens::join(members.iter().map(|(tokens, _)| tokens)));
            let joined = joined.map(|tokens| (plan(&tokens), tokens));
            match joined.filter(|(plan, _)| plan.cost(Economy::LAVISH) < apart) {
                Some((plan, tokens)) => shared.add(&family, tokens, plan),
                None => {
                    for (&channel, (tokens, plan)) in family.iter().zip(members) {
                        shared.add(&[channel], tokens, plan);
                    }
                }
            }
        }
        shared
    }

    fn add(&mut self, channels: &[usize], tokens: Tokens, plan: Plan) {
        channels.iter().for_each(|&channel| self.model_of[channel] = self.plans.len());
        self.tokens.push(tokens);
        self.plans.push(plan);
    }
}

/// Sorts the channels into families whose residuals look alike enough to try a common model.
fn families(channels: &[Tokens], plans: &[Plan]) -> Vec<Vec<usize>> {
    if channels.len() == 1 {
        return vec![vec![0]];
    }
    let mut families: Vec<Family> = Vec::new();
    for (channel, (tokens, plan)) in channels.iter().zip(plans).enumerate() {
        let mut own = Family { channels: vec![channel], counts: [0; TOKENS] };
        tokens.tokens.iter().for_each(|&token| own.counts[usize::from(token)] += 1);
        // Contexts follow the size of the residuals, and so make up for part of the loss.
        let bearable = 2.0 * plan.codebook_bits();
        let closest = families
            .iter_mut()
            .filter(|family| channels[family.channels[0]].is_coded_like(tokens))
            .map(|family| (family.loss_with(&own), family))
            .min_by(|a, b| a.0.total_cmp(&b.0));
        match closest {
            Some((loss, family)) if loss < bearable => {
                family.channels.push(channel);
                family.counts.iter_mut().zip(own.counts).for_each(|(count, more)| *count += more);
            }
            _ => families.push(own),
        }
    }
    families.into_iter().map(|family| family.channels).collect()
}

struct Family {
    channels: Vec<usize>,
    counts: [u32; TOKENS],
}

impl Family {
    /// The bits that one code for both families' tokens takes more than a code for each.
    fn loss_with(&self, other: &Self) -> f32 {
        let together = self.counts.iter().zip(other.counts).map(|(own, other)| own + other);
        entropy(together) - entropy(self.counts.into_iter()) - entropy(other.counts.into_iter())
    }
}
