//! Typed 32-bit positions in flat arrays.

/// Declares an id type, which indexes slices and vectors directly.
macro_rules! id_type {
    ($(#[$meta:meta])* $vis:vis struct $name:ident;) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(transparent)]
        $vis struct $name(pub(crate) u32);

        impl $name {
            /// The id at `index`, which must fit in 32 bits.
            #[inline]
            $vis const fn new(index: usize) -> Self {
                debug_assert!(index <= u32::MAX as usize);
                Self(index as u32)
            }

            /// The position, counted from 0.
            #[inline]
            $vis const fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                self.index().fmt(f)
            }
        }

        impl From<usize> for $name {
            #[inline]
            fn from(index: usize) -> Self {
                Self::new(index)
            }
        }

        $crate::base::id::id_type!(@index $name, [T]);
        $crate::base::id::id_type!(@index $name, Vec<T>);
    };
    (@index $name:ident, $array:ty) => {
        impl<T> std::ops::Index<$name> for $array {
            type Output = T;

            #[inline]
            fn index(&self, id: $name) -> &T {
                &self[id.index()]
            }
        }

        impl<T> std::ops::IndexMut<$name> for $array {
            #[inline]
            fn index_mut(&mut self, id: $name) -> &mut T {
                &mut self[id.index()]
            }
        }
    };
}

pub(crate) use id_type;

/// The first `count` ids of a type, in order.
#[inline]
pub(crate) fn ids<I: From<usize>>(
    count: usize,
) -> impl DoubleEndedIterator<Item = I> + ExactSizeIterator + Clone {
    (0..count).map(I::from)
}
