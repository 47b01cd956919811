//! Vertical columns of facies codes at common levels.

use crate::{MISSING, Result, Shape, check_codes, filled};

/// The levels where each facies starts and ends, which are far fewer than the codes.
pub struct Logs {
    /// By column: an index into a profile (level, facies), and +1 where a bed starts or -1 where it ends.
    contacts: Vec<Vec<(usize, f64)>>,
    pub(super) levels: usize,
    pub(super) facies: usize,
}

impl Logs {
    /// `codes` runs (column, level).
    pub fn new(codes: &[u8], columns: usize, levels: usize, facies: usize) -> Result<Self> {
        check_codes(codes, Shape::new([1, columns, levels])?, facies)?;
        let contacts = codes.chunks(levels).map(|column| contacts_of(column, facies)).collect();
        Ok(Self { contacts, levels, facies })
    }

    pub fn columns(&self) -> usize {
        self.contacts.len()
    }

    /// Zeros (level, facies).
    pub(super) fn empty_profile(&self) -> Result<Vec<f64>> {
        filled(self.levels * self.facies, 0.0)
    }

    /// Fills `profile` (level, facies) with the weighted sum of the columns' indicators.
    pub(super) fn sum(&self, weights: impl Iterator<Item = (usize, f64)>, profile: &mut [f64]) {
        profile.fill(0.0);
        for (column, weight) in weights.filter(|&(_, weight)| weight > 0.0) {
            for &(index, sign) in &self.contacts[column] {
                profile[index] += sign * weight;
            }
        }
        for index in self.facies..profile.len() {
            profile[index] += profile[index - self.facies];
        }
    }
}

fn contacts_of(column: &[u8], facies: usize) -> Vec<(usize, f64)> {
    let mut contacts = Vec::new();
    let mut below = MISSING;
    for (level, &code) in column.iter().enumerate() {
        if code != below {
            let changes = [(below, -1.0), (code, 1.0)].into_iter().filter(|&(code, _)| code != MISSING);
            contacts.extend(changes.map(|(code, sign)| (level * facies + usize::from(code), sign)));
            below = code;
        }
    }
    contacts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn contacts_add_up_to_the_indicators() {
        let logs = Logs::new(&[0, 0, 1, MISSING, 1, MISSING], 2, 3, 2).unwrap();
        let mut profile = logs.empty_profile().unwrap();
        logs.sum([(0, 1.0), (1, 10.0)].into_iter(), &mut profile);
        assert_eq!(profile, [1.0, 0.0, 1.0, 10.0, 0.0, 1.0]);
    }
}
