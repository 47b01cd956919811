//! Drawing a facies from its logits, with the same result on every CPU.

/// A facies that leads by this much has a probability above [`SAFE`], even against 63 others.
const CLEAR_LEAD: f32 = 6.5;
const SAFE: f32 = 0.9;

/// The facies at `uniform`, in [0, 1), of the distribution softmax(`logits`) with the likeliest facies put first.
///
/// Most cells lie inside a body, where that order settles the draw without an exponential.
#[inline(always)]
pub(super) fn choose<const N: usize>(logits: &[f32; N], uniform: f32) -> u8 {
    let (mut best, mut top, mut second) = (0, logits[0], f32::MIN);
    for (facies, &logit) in logits.iter().enumerate().skip(1) {
        if logit > top {
            (best, top, second) = (facies, logit, top);
        } else if logit > second {
            second = logit;
        }
    }
    if top - second > CLEAR_LEAD && uniform < SAFE {
        return best as u8;
    }
    let weights = logits.map(|logit| exp(logit - top));
    let mut left = uniform * weights.iter().sum::<f32>() - 1.0;
    if left >= 0.0 {
        for (facies, &weight) in weights.iter().enumerate().filter(|&(facies, _)| facies != best) {
            left -= weight;
            if left < 0.0 {
                return facies as u8;
            }
        }
    }
    best as u8
}

/// The exponential of `x` ≤ 0, to 4 parts in a million, and 0 from -30 down. The C library's varies with the CPU.
#[inline(always)]
fn exp(x: f32) -> f32 {
    let power = if x > -30.0 { x } else { -30.0 } * std::f32::consts::LOG2_E;
    let whole = (power - 0.5) as i32;
    let rest = (power - whole as f32) * std::f32::consts::LN_2;
    let series = 1.0 + rest * (1.0 + rest * (0.5 + rest * (1.0 / 6.0 + rest * (1.0 / 24.0 + rest * (1.0 / 120.0)))));
    if x > -30.0 { series * f32::from_bits(((whole + 127) as u32) << 23) } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_exponential_is_close() {
        for x in (0..3000).map(|step| step as f32 * -0.01) {
            assert!((exp(x) / x.exp() - 1.0).abs() < 6e-6, "{x}");
        }
    }

    #[test]
    fn each_facies_gets_its_share_of_the_unit_interval() {
        for logits in [[0.0f32, 1.0, -1.0, f32::MIN], [-7.0, -6.6, 0.0, -8.0]] {
            let mut counts = [0.0; 4];
            (0..100_000).for_each(|step| counts[usize::from(choose(&logits, step as f32 / 1e5))] += 1.0);
            let sum: f32 = logits.iter().map(|logit| logit.exp()).sum();
            assert!(logits.iter().zip(counts).all(|(logit, count)| (logit.exp() / sum * 1e5 - count).abs() < 2.0));
        }
    }

    #[test]
    fn a_clear_lead_is_safe_against_every_other_facies() {
        assert!(1.0 / (1.0 + (crate::MAX_FACIES - 1) as f32 * (-CLEAR_LEAD).exp()) > SAFE);
    }
}
