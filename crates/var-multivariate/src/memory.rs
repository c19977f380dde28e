use std::any::Any;

/// What a model keeps from one window to the next, such as where its optimiser last stopped.
///
/// It holds one value of each type. A rolling run starts each chunk of days with an empty one.
///
/// ```
/// let mut memory = var_multivariate::Memory::default();
/// *memory.get_or_insert_with(|| 0_u32) += 1;
/// assert_eq!(*memory.get_or_insert_with(|| 0_u32), 1);
/// ```
#[derive(Debug, Default)]
pub struct Memory(Vec<Box<dyn Any + Send + Sync>>);

impl Memory {
    /// The value of type `T`, made by `first` if there is none yet.
    pub fn get_or_insert_with<T: Any + Send + Sync>(
        &mut self,
        first: impl FnOnce() -> T,
    ) -> &mut T {
        let known = self.0.iter().position(|kept| kept.is::<T>());
        let at = known.unwrap_or_else(|| {
            self.0.push(Box::new(first()));
            self.0.len() - 1
        });
        self.0[at].downcast_mut().expect("found by its type")
    }
}
