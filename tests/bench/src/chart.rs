//! The chart: a bar for each score, against the peer's line.

use crate::Score;

const LEFT: f64 = 360.0;
const LONGEST_BAR: f64 = 400.0;
const ROW: usize = 17;

pub fn draw(title: &str, scores: &[Score]) -> String {
    let unit = LONGEST_BAR / scores.iter().map(|score| score.ratio.min(3.1)).fold(1.0, f64::max);
    let (bottom, peer) = (48 + ROW * scores.len(), LEFT + unit);
    let bar = |(at, score): (usize, &Score)| {
        let (top, ratio) = (48 + ROW * at, score.ratio);
        let length = unit * ratio.min(3.1);
        let colour = if ratio <= 1.0 { "#2a7f62" } else { "#c0392b" };
        let label = [score.work, score.peer]
            .join(if score.peer.is_empty() { "" } else { " / " })
            .replace('`', "");
        format!(
            r##"<g transform="translate(0 {top})">
<text x="310" y="13" text-anchor="end">{label}</text><text x="320" y="13" font-weight="bold">{ratio:.2}</text>
<rect x="{LEFT}" width="{length:.1}" height="13" y="2" fill="{colour}"/>
</g>
"##
        )
    };
    let bars: String = scores.iter().enumerate().map(bar).collect();
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="780" height="{}" font-family="sans-serif" font-size="12">
<rect width="100%" height="100%" fill="white"/>
<text x="12" y="22" font-size="14" font-weight="bold">{title}: shorter is better</text>
{bars}<path d="M{peer} 42V{bottom}" stroke="#333" stroke-dasharray="3 3"/>
<text x="{peer}" y="{}" text-anchor="middle">the peer</text>
</svg>
"##,
        bottom + 24,
        bottom + 14
    )
}
