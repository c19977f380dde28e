//! The shape of a name, before any word in it has a meaning.
//!
//! ```text
//! name     = { term "+" } term [ "-" term ] [ "/" term ]
//! term     = word [ "(" [ argument { "," argument } ] ")" ]
//! argument = [ word "=" ] ( number | name )
//! ```

use super::error::Fault;
use super::{MAX_LENGTH, MAX_NESTING};

/// Keeps what a message echoes short. No real word comes near it.
const LONGEST_WORD: usize = 40;

pub(super) struct Name<'a> {
    pub(super) means: Vec<Term<'a>>,
    pub(super) core: Term<'a>,
    pub(super) law: Option<Term<'a>>,
    pub(super) quantile: Option<Term<'a>>,
}

pub(super) struct Term<'a> {
    pub(super) at: usize,
    /// In lower case.
    pub(super) word: String,
    pub(super) arguments: Vec<Argument<'a>>,
    /// The keywords that have been looked for, which are the ones that the term takes.
    pub(super) keywords: Vec<String>,
}

pub(super) struct Argument<'a> {
    pub(super) at: usize,
    pub(super) keyword: Option<String>,
    pub(super) value: Value<'a>,
}

pub(super) enum Value<'a> {
    Number(&'a str),
    Name(Box<Name<'a>>),
}

pub(super) fn parse(text: &str) -> Result<Name<'_>, Fault> {
    if text.len() > MAX_LENGTH {
        let reason = format!("it has {} bytes, and the limit is {MAX_LENGTH}", text.len());
        return Err(Fault::new(0, reason));
    }
    let mut parser = Parser { text, at: 0 };
    let name = parser.name(0)?;
    match parser.peek() {
        None => Ok(name),
        Some(_) => Err(parser.expected("the end of `[MEAN+]VOLATILITY[-LAW][/QUANTILE]`")),
    }
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Parser<'a> {
    fn name(&mut self, depth: usize) -> Result<Name<'a>, Fault> {
        let (mut means, mut core) = (Vec::new(), self.term("a model", depth)?);
        while self.eat('+') {
            means.push(std::mem::replace(&mut core, self.term("a model", depth)?));
        }
        let mut after = |sign, what| self.eat(sign).then(|| self.term(what, depth)).transpose();
        Ok(Name {
            law: after('-', "a law")?,
            quantile: after('/', "a quantile method")?,
            means,
            core,
        })
    }

    fn term(&mut self, what: &str, depth: usize) -> Result<Term<'a>, Fault> {
        let (at, word) = self.word(what)?;
        let mut arguments = Vec::new();
        if self.eat('(') && !self.eat(')') {
            if depth == MAX_NESTING {
                let reason = format!("brackets may be nested {MAX_NESTING} deep at most");
                return Err(Fault::new(at, reason));
            }
            arguments.push(self.argument(depth + 1)?);
            while self.eat(',') {
                arguments.push(self.argument(depth + 1)?);
            }
            if !self.eat(')') {
                return Err(self.expected("`,` or `)`"));
            }
        }
        Ok(Term {
            at,
            word,
            arguments,
            keywords: Vec::new(),
        })
    }

    fn argument(&mut self, depth: usize) -> Result<Argument<'a>, Fault> {
        self.peek();
        let at = self.at;
        let keyword = self.word("a value").ok().filter(|_| self.eat('='));
        if keyword.is_none() {
            self.at = at;
        }
        let value = match self.peek() {
            Some('0'..='9' | '.' | '-' | '+') => {
                Value::Number(self.take(|c| c.is_ascii_alphanumeric() || ".+-".contains(c)))
            }
            Some(c) if c.is_ascii_alphabetic() => Value::Name(Box::new(self.name(depth)?)),
            _ => return Err(self.expected("a value")),
        };
        let keyword = keyword.map(|(_, word)| word);
        Ok(Argument { at, keyword, value })
    }

    fn word(&mut self, what: &str) -> Result<(usize, String), Fault> {
        if !self.peek().is_some_and(|c| c.is_ascii_alphabetic()) {
            return Err(self.expected(what));
        }
        let at = self.at;
        match self.take(|c| c.is_ascii_alphanumeric() || c == '_') {
            word if word.len() > LONGEST_WORD => Err(Fault::new(at, "this word is too long")),
            word => Ok((at, word.to_ascii_lowercase())),
        }
    }

    fn take(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let rest = &self.text[self.at..];
        let length = rest.find(|c| !belongs(c)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    /// Skips spaces, and gives the character after them.
    fn peek(&mut self) -> Option<char> {
        self.take(char::is_whitespace);
        self.text[self.at..].chars().next()
    }

    fn eat(&mut self, sign: char) -> bool {
        let found = self.peek() == Some(sign);
        self.at += usize::from(found);
        found
    }

    fn expected(&mut self, what: &str) -> Fault {
        let found = match self.peek() {
            Some(c) => format!("`{}`", c.escape_debug()),
            None => "nothing".into(),
        };
        Fault::new(self.at, format_args!("expected {what}, found {found}"))
    }
}
