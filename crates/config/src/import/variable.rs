//! Choosing one of the variables in a file.

use recede_design::abridged;

/// Which variable a key asks for.
#[derive(Clone, Copy)]
pub(super) struct Wanted<'a> {
    /// What follows the colon in `"plant.mat:Ad"`.
    pub(super) name: Option<&'a str>,
    pub(super) key: &'a str,
}

impl Wanted<'_> {
    /// The index of the stated name. If none is stated, that of the key's name in either case, or
    /// of the only variable unless it is plainly another matrix.
    pub(super) fn find(self, names: &[String]) -> Result<usize, String> {
        let fits = |name: &str| match self.name {
            Some(stated) => name == stated,
            None => name.eq_ignore_ascii_case(self.key),
        };
        // Such as `A` or `Ad`, for the key `b`.
        let is_another = |name: &str| {
            let name = name.to_ascii_lowercase();
            name.len() <= 2 && name.starts_with(['a', 'b', 'c', 'd']) && !name.starts_with(self.key)
        };
        let found: Vec<_> = (0..names.len()).filter(|&i| fits(&names[i])).collect();
        let cause = match (&found[..], names) {
            // `save -append` repeats a name, and `load` then takes the last.
            ([earlier @ .., last], _) if earlier.iter().all(|&it| names[it] == names[*last]) => {
                return Ok(*last);
            }
            (_, []) => return Err("holds no variables: save it again".into()),
            ([], [only, rest @ ..])
                if self.name.is_none() && !is_another(only) && rest.iter().all(|it| it == only) =>
            {
                return Ok(rest.len());
            }
            ([], _) => "no variable",
            _ => "more than one variable",
        };
        let listed: Vec<_> = names.iter().take(20).map(|name| abridged(name)).collect();
        Err(format!(
            "has {cause} `{}`: name one of `{}` after a colon, as in \"FILE:{}\"",
            abridged(self.name.unwrap_or(self.key)),
            listed.join("`, `"),
            listed[0]
        ))
    }

    /// For a format without names.
    pub(super) fn none_stated(self) -> Result<(), String> {
        match self.name {
            Some(_) => Err("holds one matrix, without a name: remove the colon and name".into()),
            None => Ok(()),
        }
    }
}
