use std::fmt;

/// Characters shown on each side of a fault.
const CONTEXT: usize = 40;

/// Why a model name cannot be read, and where.
///
/// ```
/// use var_core::names::NamedModel;
///
/// let error = NamedModel::new("const+grach-t").unwrap_err();
/// assert_eq!((error.position(), error.suggestion()), (6, Some("garch")));
/// assert_eq!(
///     error.to_string(),
///     "model name `const+grach-t`, character 7: `grach` is not a model; did you mean `garch`?"
/// );
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct NameError {
    excerpt: String,
    character: usize,
    fault: Fault,
}

impl NameError {
    /// The byte offset in the name at which the fault begins.
    pub fn position(&self) -> usize {
        self.fault.at
    }

    /// The known word nearest to an unknown one, if any is near.
    pub fn suggestion(&self) -> Option<&str> {
        self.fault.suggestion.as_deref()
    }
}

impl fmt::Display for NameError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, place) = (&self.excerpt, self.character + 1);
        write!(f, "model name `{name}`, character {place}: ")?;
        f.write_str(&self.fault.reason)?;
        match self.suggestion() {
            Some(word) => write!(f, "; did you mean `{word}`?"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for NameError {}

/// An error that does not yet know the text that it is in.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Fault {
    at: usize,
    reason: String,
    suggestion: Option<String>,
}

impl Fault {
    pub(super) fn new(at: usize, reason: impl fmt::Display) -> Self {
        Self {
            at,
            reason: reason.to_string(),
            suggestion: None,
        }
    }

    /// Suggests the nearest of `known`, or else lists them.
    pub(super) fn unknown(at: usize, word: &str, what: &str, known: &[&str]) -> Self {
        let nearest = known
            .iter()
            .map(|known| (strsim::osa_distance(word, known), *known))
            .min_by_key(|&(distance, _)| distance)
            .filter(|&(distance, _)| distance <= word.len().div_ceil(3) && distance < word.len());
        let choices = match nearest {
            None if !known.is_empty() => format!("; choose from {}", known.join(", ")),
            _ => String::new(),
        };
        Self {
            suggestion: nearest.map(|(_, known)| known.to_owned()),
            ..Self::new(at, format_args!("`{word}` is not {what}{choices}"))
        }
    }

    pub(super) fn within(self, name: &str) -> NameError {
        let before = name.char_indices().take_while(|&(at, _)| at < self.at);
        let character = before.count();
        let skipped = character.saturating_sub(CONTEXT);
        let printable = |c: char| if c.is_control() { ' ' } else { c };
        let mut characters = name.chars().skip(skipped).map(printable);
        let mut excerpt = String::from(if skipped > 0 { "…" } else { "" });
        excerpt.extend(characters.by_ref().take(2 * CONTEXT));
        excerpt.extend(characters.next().map(|_| '…'));
        NameError {
            excerpt,
            character,
            fault: self,
        }
    }
}
