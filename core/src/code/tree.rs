//! The decode tree of any prefix code.

/// The integer that links a [`DecodeTree`]: `u16` for up to 32,767 values, or `u32`.
pub trait Link: Copy + sealed::Link {}

mod sealed {
    pub trait Link {
        const MAX: usize;

        fn new(index: usize) -> Self;
        fn index(self) -> usize;
    }
}

macro_rules! link {
    ($($integer:ty),*) => {$(
        impl Link for $integer {}

        impl sealed::Link for $integer {
            const MAX: usize = <$integer>::MAX as usize;

            #[inline]
            fn new(index: usize) -> Self {
                index as Self
            }

            #[inline]
            fn index(self) -> usize {
                self as usize
            }
        }
    )*};
}
link!(u16, u32);

/// Why a code could not join a [`DecodeTree`]. The tree is as it was.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum TreeError {
    /// The arena has no room for it.
    #[error("the table is too large for the decode tree's arena")]
    Full,
    /// It is empty, it starts with another code, or another code starts with it.
    #[error("not a prefix code: one code is the start of another")]
    NotPrefixCode,
    /// Another value has the same code.
    #[error("one code stands for two values")]
    CodeTaken,
}

/// A binary tree that maps codes to values, in two arrays that the caller lends.
///
/// A complete code of `n` values, as every Huffman code is, needs `n - 1` branches (one if `n` is
/// one) and `n` values. Building takes time linear in the codes' bits.
///
/// ```
/// use hufflet::code::DecodeTree;
///
/// let (mut branches, mut values) = ([[0u16; 2]; 2], [' '; 3]);
/// let mut tree = DecodeTree::new(&mut branches, &mut values);
/// tree.insert('a', [false])?;
/// tree.insert('b', [true, false])?;
/// tree.insert('c', [true, true])?;
/// assert_eq!(tree.decode([true, false, true]), Some(('b', 2)));
/// # Ok::<(), hufflet::code::TreeError>(())
/// ```
#[derive(Debug)]
pub struct DecodeTree<'a, V, L = u16> {
    /// A link below `branches.len()` is a branch, `L::MAX` leads nowhere, and values count down
    /// from just below that. One bounds check so tells a branch from the rest.
    branches: &'a mut [[L; 2]],
    values: &'a mut [V],
    branch_count: usize,
    value_count: usize,
}

/// A tree that is only read. It is `Copy`, so that a decoding loop keeps it in registers.
#[derive(Debug)]
pub(crate) struct Walk<'a, V, L> {
    branches: &'a [[L; 2]],
    values: &'a [V],
}

impl<V, L> Copy for Walk<'_, V, L> {}

impl<V, L> Clone for Walk<'_, V, L> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<'a, V: Copy, L: Link> Walk<'a, V, L> {
    /// The branch that `link` leads to, if it leads to one. The root's link is 0.
    #[inline(always)]
    pub(crate) fn branch(self, link: usize) -> Option<Branch<'a, L>> {
        self.branches.get(link).map(|links| Branch { link, links })
    }

    /// Follows `bit` to the next branch. If that passes a leaf, `emit` gets it, and it is `root`.
    #[inline(always)]
    pub(crate) fn advance(
        self,
        from: Branch<'a, L>,
        bit: bool,
        root: Branch<'a, L>,
        emit: &mut impl FnMut(V),
    ) -> Option<Branch<'a, L>> {
        let link = from.links[usize::from(bit)].index();
        if let Some(next) = self.branch(link) {
            return Some(next);
        }
        emit(*self.values.get((L::MAX - 1).wrapping_sub(link))?);
        Some(root)
    }

    /// Follows `bit` from the branch at `link`.
    pub(crate) fn step(self, link: usize, bit: bool) -> Step<V> {
        let mut leaf = None;
        let next = self
            .branch(link)
            .and_then(|from| self.advance(from, bit, from, &mut |value| leaf = Some(value)));
        next.map_or(Step::Nowhere, |next| leaf.map_or(Step::Branch(next.link), Step::Leaf))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Branch<'a, L> {
    pub link: usize,
    links: &'a [L; 2],
}

/// Where a bit led.
pub(crate) enum Step<V> {
    Branch(usize),
    Leaf(V),
    Nowhere,
}

impl<'a, V: Copy + PartialEq, L: Link> DecodeTree<'a, V, L> {
    /// An empty tree. What the arrays hold now does not matter.
    pub fn new(branches: &'a mut [[L; 2]], values: &'a mut [V]) -> Self {
        let (branch_room, value_room) = (branches.len(), values.len());
        let branches = &mut branches[..branch_room.min(L::MAX / 2)];
        let values = &mut values[..value_room.min(L::MAX / 2)];
        let root = branches.first_mut().map(|root| *root = [L::new(L::MAX); 2]);
        Self { branches, values, branch_count: usize::from(root.is_some()), value_count: 0 }
    }

    /// Adds `value` under `code`, whose bits come first to last. Tells whether the pair is new.
    pub fn insert(
        &mut self,
        value: V,
        code: impl IntoIterator<Item = bool, IntoIter: Clone>,
    ) -> Result<bool, TreeError> {
        let mut code = code.into_iter();
        let mut branch = 0;
        let mut bit = loop {
            let bit = code.next().ok_or(TreeError::NotPrefixCode)?;
            match self.walk().step(branch, bit) {
                Step::Branch(next) => branch = next,
                Step::Nowhere => break bit,
                Step::Leaf(_) if code.next().is_some() => return Err(TreeError::NotPrefixCode),
                Step::Leaf(other) if other == value => return Ok(false),
                Step::Leaf(_) => return Err(TreeError::CodeTaken),
            }
        };
        let branches_needed = self.branch_count.max(1) + code.clone().count();
        if branches_needed > self.branches.len() || self.value_count == self.values.len() {
            return Err(TreeError::Full);
        }
        // There is room. Looking for it once more keeps panic code out of a program.
        for next_bit in code {
            let next = self.branch_count;
            *self.branches.get_mut(next).ok_or(TreeError::Full)? = [L::new(L::MAX); 2];
            self.link(branch, bit, next)?;
            self.branch_count += 1;
            branch = next;
            bit = next_bit;
        }
        *self.values.get_mut(self.value_count).ok_or(TreeError::Full)? = value;
        self.value_count += 1;
        self.link(branch, bit, L::MAX - self.value_count).map(|()| true)
    }

    #[inline(always)]
    fn link(&mut self, branch: usize, bit: bool, target: usize) -> Result<(), TreeError> {
        self.branches.get_mut(branch).ok_or(TreeError::Full)?[usize::from(bit)] = L::new(target);
        Ok(())
    }

    /// The value whose code `bits` start with, and the length of that code.
    pub fn decode(&self, bits: impl IntoIterator<Item = bool>) -> Option<(V, usize)> {
        let mut branch = 0;
        for (before, bit) in bits.into_iter().enumerate() {
            match self.walk().step(branch, bit) {
                Step::Branch(next) => branch = next,
                Step::Leaf(value) => return Some((value, before + 1)),
                Step::Nowhere => break,
            }
        }
        None
    }

    pub(crate) fn walk(&self) -> Walk<'_, V, L> {
        Walk { branches: self.branches, values: self.values }
    }
}
