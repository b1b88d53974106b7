//! Lists of names in one argument. Names such as `Alert(FATAL,CLOSE)` have commas of their own.

/// Splits at each comma that is neither within brackets or quotes, nor written `\,`.
pub(in crate::cli) fn split_list(list: &str) -> Vec<String> {
    let pieces: Vec<_> = list.split(',').collect();
    let mut names = Vec::new();
    let mut rest = &pieces[..];
    while !rest.is_empty() {
        let is_whole = |&count: &usize| is_whole_name(&rest[..count].join(","));
        // A lone bracket is a name, and so is one that never closes.
        let count = match rest[0] {
            "(" | "[" | "{" | "\"" => 1,
            _ => (1..=rest.len()).find(is_whole).unwrap_or(1),
        };
        names.push(rest[..count].join(",").replace("\\,", ","));
        rest = &rest[count..];
    }
    names
}

/// Whether a comma after `text` would end a name.
fn is_whole_name(text: &str) -> bool {
    let count = |marks: &[char]| text.matches(marks).count();
    let is_closed = count(&['(', '[', '{']) <= count(&[')', ']', '}']);
    is_closed && count(&['"']).is_multiple_of(2) && !text.ends_with('\\')
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case("a,b", &["a", "b"])]
    #[case("hi,Alert(A,B),f(g(1,2),[3,4])", &["hi", "Alert(A,B)", "f(g(1,2),[3,4])"])]
    #[case(r#"{"a":1,"b":2},say "x,y""#, &[r#"{"a":1,"b":2}"#, r#"say "x,y""#])]
    #[case(r"set 1\,2,get", &["set 1,2", "get"])]
    #[case("(,),:(,x", &["(", ")", ":(", "x"])]
    #[case("a,", &["a", ""])]
    fn only_outer_commas_split(#[case] list: &str, #[case] names: &[&str]) {
        assert_eq!(split_list(list), names);
    }
}
