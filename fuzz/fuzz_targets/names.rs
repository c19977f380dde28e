//! A name is refused with a short message, or displays as one that reads back to the same model.

#![no_main]

use var_core::prelude::*;

libfuzzer_sys::fuzz_target!(|name: &str| {
    match NamedModel::new(name) {
        Ok(model) => assert_eq!(NamedModel::new(&model.to_string()), Ok(model)),
        Err(error) => {
            assert!(name.is_char_boundary(error.position()));
            assert!(error.to_string().len() < 2000);
        }
    }
});
