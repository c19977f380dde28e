//! Compares names whatever their letter case, accents and punctuation.
//!
//! A list is a string of folded words with one space between them, which keeps a long one short.
//!
//! ```
//! use var_tables::words::{fold, has_word, listed};
//!
//! const HEIGHT: &str = "height hohe hauteur";
//! assert!(listed(HEIGHT, &fold("HÖHE:")));
//! assert!(has_word("Height (m)", HEIGHT));
//! ```

/// Whether a folded word is in the list.
#[inline]
pub fn listed(list: &str, word: &str) -> bool {
    // Most words are nowhere in a list, which a search finds much sooner than a split.
    list.contains(word) && list.split(' ').any(|entry| entry == word)
}

/// Letters and digits alone, in lower case and without accents.
pub fn fold(text: &str) -> String {
    let unaccented = |c| match c {
        'à'..='å' | 'ą' => 'a',
        'ç' | 'ć' | 'č' => 'c',
        'è'..='ë' | 'ę' | 'ě' => 'e',
        'ğ' => 'g',
        'ì'..='ï' | 'ı' => 'i',
        'ł' => 'l',
        'ñ' | 'ń' => 'n',
        'ò'..='ö' | 'ø' => 'o',
        'ś' | 'ş' | 'š' => 's',
        'ù'..='ü' => 'u',
        'ź' | 'ż' | 'ž' => 'z',
        _ => c,
    };
    let lower = text.chars().flat_map(char::to_lowercase);
    lower
        .filter(|c| c.is_alphanumeric())
        .map(unaccented)
        .collect()
}

/// The words of a name, folded.
pub fn words(name: &str) -> Vec<String> {
    let words = name.split(|c: char| !c.is_alphanumeric()).map(fold);
    words.filter(|word| !word.is_empty()).collect()
}

/// Whether any word of a name is in the list.
pub fn has_word(name: &str, list: &str) -> bool {
    words(name).iter().any(|word| listed(list, word))
}
