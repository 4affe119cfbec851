//! An enum without fields, as a field of a record. It is stored as its variant's place in the list.

use proc_macro2::TokenStream;
use quote::quote;
use syn::spanned::Spanned;
use syn::{DataEnum, DeriveInput, Error, Fields, Result};

use crate::name_of;

pub fn expand(input: &DeriveInput, data: &DataEnum) -> Result<TokenStream> {
    let mut names = Vec::new();
    for variant in &data.variants {
        if !matches!(variant.fields, Fields::Unit) {
            let advice = "a variant cannot have fields; give each such variant a struct of its own";
            return Err(Error::new(variant.fields.span(), advice));
        }
        let name = name_of(&variant.ident, &variant.attrs, "a variant")?;
        if name.is_empty() || name.contains('\n') {
            return Err(Error::new(variant.span(), "a variant's name is one line of text"));
        }
        names.push(name);
    }
    if !(1..=256).contains(&names.len()) {
        return Err(Error::new(input.ident.span(), "an enum has 1 to 256 variants"));
    }
    let variants: Vec<_> = data.variants.iter().map(|variant| &variant.ident).collect();
    let places: Vec<u8> = (0..=u8::MAX).take(variants.len()).collect();
    let (name, names, first) = (&input.ident, names.join("\n"), variants[0]);
    let (journal, option) = (quote!(::hufflet::journal), quote!(::core::option::Option));
    let byte = quote!(<u8 as #journal::parts::Part>);
    Ok(quote! {
        const _: () = {
            fn place_of(variant: &#name) -> u8 {
                match variant { #(#name::#variants => #places),* }
            }

            #[allow(unreachable_patterns)]
            fn variant_at(place: u8) -> #name {
                match place { #(#places => #name::#variants,)* _ => #name::#first }
            }

            #[automatically_derived]
            impl #journal::parts::Part for #name {
                const SHAPE: #journal::parts::Shape =
                    #journal::parts::Shape::of(#journal::parts::Element::Enum(#names), true);

                fn put(&self, _: #option<u8>, values: &mut #journal::ValuesOut<'_>) {
                    #byte::put(&place_of(self), #option::None, values);
                }

                fn take(_: #option<u8>, values: &mut #journal::Values<'_>) -> Self {
                    variant_at(#byte::take(#option::None, values))
                }

                fn put_optional(part: #option<&Self>, _: #option<u8>, values: &mut #journal::ValuesOut<'_>) {
                    #byte::put_optional(part.map(place_of).as_ref(), #option::None, values);
                }

                fn take_optional(_: #option<u8>, values: &mut #journal::Values<'_>) -> #option<Self> {
                    #byte::take_optional(#option::None, values).map(variant_at)
                }
            }
        };
    })
}
