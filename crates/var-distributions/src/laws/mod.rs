mod normal;
mod student;

pub use normal::Normal;
pub use student::StudentT;
