//! Drawing a prefix code for Graphviz.

use std::cmp::Reverse;
use std::ops::Range;

use crate::terminal::show;

/// Beyond this many leaves, subtrees are folded.
const MOST_LEAVES: usize = 24;

/// A prefix code that gives the digits and the label of each leaf on demand, in code order.
pub struct Tree {
    pub leaves: usize,
    pub leaf: Box<dyn Fn(usize) -> (String, String)>,
}

impl Tree {
    pub fn empty() -> Self {
        Self { leaves: 0, leaf: Box::new(|_| Default::default()) }
    }

    /// Unfolds small subtrees first, so the short codes, which are the common ones, are drawn.
    pub fn to_dot(&self) -> String {
        let mut dot = "digraph huffman {\n  graph [ordering=out, nodesep=0.15, ranksep=0.35];\n  \
            node [fontname=\"Helvetica\", fontsize=11, shape=point];\n  \
            edge [fontname=\"Helvetica\", fontsize=10, arrowhead=none];\n"
            .to_owned();
        let mut queue = Vec::from_iter((self.leaves > 0).then_some((0, 0..self.leaves, 0)));
        let mut nodes = 1;
        let mut leaves = 1;
        while let Some((node, range, depth)) = queue.pop() {
            let (first, label) = (self.leaf)(range.start);
            if range.len() == 1 && first.len() == depth {
                dot += &format!(
                    "  n{node} [shape=box, style=rounded, label=\"{}\"];\n",
                    escaped(&label)
                );
            } else if range.len() > 1 && leaves >= MOST_LEAVES {
                let label = show::counted(range.len() as u64, "code").replace(' ', "\\n");
                dot += &format!(
                    "  n{node} [shape=trapezium, margin=0, style=filled, fillcolor=gray90, label=\"{label}\"];\n"
                );
            } else {
                let children = self.children(range, depth);
                leaves += children.len() - 1;
                for (range, digits) in children {
                    dot += &format!(
                        "  n{node} -> n{nodes} [label=\" {}\"];\n",
                        show::shortened(digits.as_bytes())
                    );
                    queue.push((nodes, range, depth + digits.len()));
                    nodes += 1;
                }
                queue.sort_by_key(|(_, range, _)| Reverse(range.len()));
            }
        }
        dot + "}\n"
    }

    /// The subtrees below the codes in `range`, each with the digits that lead to it.
    fn children(&self, range: Range<usize>, depth: usize) -> Vec<(Range<usize>, String)> {
        let digits = |leaf: usize| (self.leaf)(leaf).0.split_off(depth);
        let (mut low, mut high) = (range.start, range.end);
        while low < high {
            let middle = low.midpoint(high);
            (low, high) =
                if digits(middle).starts_with('0') { (middle + 1, high) } else { (low, middle) };
        }
        // An incomplete code has stretches without a fork. Each becomes one edge.
        let with_shared_digits = |half: Range<usize>| {
            let (first, last) = (digits(half.start), digits(half.end - 1));
            (
                half,
                first
                    .chars()
                    .zip(last.chars())
                    .take_while(|(a, b)| a == b)
                    .map(|pair| pair.0)
                    .collect(),
            )
        };
        [range.start..low, low..range.end]
            .into_iter()
            .filter(|half| !half.is_empty())
            .map(with_shared_digits)
            .collect()
    }
}

fn escaped(label: &str) -> String {
    label.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n")
}
