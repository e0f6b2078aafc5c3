//! Verilog's grammar, in nom: tokens, expressions and statements. It knows nothing of netlists.

pub mod expression;
pub mod grammar;
pub mod token;
pub mod translate;
