//! `#[derive(Record)]`. Use it through `hufflet::journal`, whose `Record` has the manual.
//!
//! It only lists the fields. What makes a valid schema is checked in `hufflet`, at compile time.

mod enums;

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::meta::ParseNestedMeta;
use syn::spanned::Spanned;
use syn::{
    Attribute, Data, DataStruct, DeriveInput, Error, Ident, Lit, LitInt, LitStr, Member, Meta,
    Result, Token, Type,
};

/// Makes a struct a record that a journal can log, or an enum without fields a field of one.
#[proc_macro_derive(Record, attributes(record))]
pub fn derive_record(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    syn::parse(input)
        .and_then(|input| expand(&input))
        .unwrap_or_else(Error::into_compile_error)
        .into()
}

fn expand(input: &DeriveInput) -> Result<TokenStream> {
    if !input.generics.params.is_empty() {
        return Err(Error::new(input.generics.span(), "a record cannot be generic"));
    }
    match &input.data {
        Data::Struct(data) => expand_struct(input, data),
        Data::Enum(data) => enums::expand(input, data),
        Data::Union(_) => Err(Error::new(input.ident.span(), "a record is a struct")),
    }
}

/// The `name` in these attributes, or else that of `ident`.
fn name_of(ident: &Ident, attributes: &[Attribute], what: &str) -> Result<String> {
    let mut name = ident.unraw().to_string();
    each_option(attributes, |option| {
        if !option.path.is_ident("name") {
            return Err(option.error(format_args!("{what} takes only `name`")));
        }
        name = text(&option)?;
        Ok(())
    })?;
    Ok(name)
}

fn expand_struct(input: &DeriveInput, data: &DataStruct) -> Result<TokenStream> {
    let name = name_of(&input.ident, &input.attrs, "a record")?;
    let fields = data.fields.iter().zip(data.fields.members());
    let fields: Vec<Field<'_>> =
        fields.map(|(field, member)| Field::parse(field, member)).collect::<Result<_>>()?;

    let descriptions = fields.iter().map(Field::description);
    let members: Vec<_> = fields.iter().map(|field| &field.member).collect();
    let parts: Vec<_> = fields.iter().map(Field::part).collect();
    let decimals: Vec<_> = fields.iter().map(Field::decimals).collect();
    let locals: Vec<_> = (0..fields.len()).map(|at| format_ident!("field_{at}")).collect();
    // The members of a packed struct must be copied. Others need not be `Copy`.
    let is_packed = is_packed(&input.attrs);
    let stored = members
        .iter()
        .map(|member| if is_packed { quote!(&{ self.#member }) } else { quote!(&self.#member) });
    let optional = members.iter().map(|member| match is_packed {
        true => quote!(part.map(|record| record.#member).as_ref()),
        false => quote!(part.map(|record| &record.#member)),
    });
    let (record, option) = (&input.ident, quote!(::core::option::Option));
    let kind = quote_spanned! {record.span()=>
        match ::hufflet::journal::Kind::new(&SCHEMA) {
            Ok(kind) => kind,
            Err(error) => panic!("{}", error.message()),
        }
    };
    Ok(quote! {
        const _: () = {
            const fn write(buffer: &mut [u8]) -> ::hufflet::journal::SchemaWriter<'_> {
                let mut schema = ::hufflet::journal::SchemaWriter::new(buffer, #name);
                #(schema.push_part(#descriptions, #parts::SHAPE);)*
                schema
            }
            const SCHEMA: [u8; write(&mut []).needed()] = {
                let mut bytes = [0; _];
                if let Err(error) = write(&mut bytes).finish() {
                    panic!("{}", error.message());
                }
                bytes
            };
            // Unlike an associated constant, this one is evaluated even if nothing uses it.
            const KIND: ::hufflet::journal::Kind<'static> = #kind;

            #[automatically_derived]
            impl ::hufflet::journal::Record for #record {
                const KIND: ::hufflet::journal::Kind<'static> = KIND;

                fn store(&self, values: &mut ::hufflet::journal::ValuesOut<'_>) {
                    #(#parts::put(#stored, #decimals, values);)*
                }

                fn load(values: &mut ::hufflet::journal::Values<'_>) -> Self {
                    Self { #(#members: #parts::take(#decimals, values)),* }
                }
            }

            #[automatically_derived]
            impl ::hufflet::journal::parts::Part for #record {
                const SHAPE: ::hufflet::journal::parts::Shape = ::hufflet::journal::parts::Shape::of(
                    ::hufflet::journal::parts::Element::Record(KIND),
                    false #(|| #parts::SHAPE.has_a_plain_value)*,
                );

                fn put(&self, _: #option<u8>, values: &mut ::hufflet::journal::ValuesOut<'_>) {
                    ::hufflet::journal::Record::store(self, values);
                }

                fn take(_: #option<u8>, values: &mut ::hufflet::journal::Values<'_>) -> Self {
                    ::hufflet::journal::Record::load(values)
                }

                fn put_optional(part: #option<&Self>, _: #option<u8>, values: &mut ::hufflet::journal::ValuesOut<'_>) {
                    #(#parts::put_optional(#optional, #decimals, values);)*
                }

                fn take_optional(_: #option<u8>, values: &mut ::hufflet::journal::Values<'_>) -> #option<Self> {
                    #(let #locals = #parts::take_optional(#decimals, values);)*
                    #option::Some(Self { #(#members: #locals?),* })
                }
            }
        };
    })
}

/// A field, and what its attributes say.
struct Field<'a> {
    member: Member,
    rust_type: &'a Type,
    name: String,
    unit: String,
    scale: String,
    decimals: Option<u8>,
    is_time: bool,
    is_utc: bool,
}

impl<'a> Field<'a> {
    fn parse(field: &'a syn::Field, member: Member) -> Result<Self> {
        let name = match &member {
            Member::Named(name) => name.unraw().to_string(),
            Member::Unnamed(place) => place.index.to_string(),
        };
        let (unit, scale, decimals, is_time, is_utc) = Default::default();
        let mut parsed =
            Self { member, rust_type: &field.ty, name, unit, scale, decimals, is_time, is_utc };
        each_option(&field.attrs, |option| {
            match option.path.require_ident()?.to_string().as_str() {
                "name" => parsed.name = text(&option)?,
                "unit" => parsed.unit = text(&option)?,
                "scale" => parsed.scale = decimal(&option)?,
                "decimals" => {
                    parsed.decimals = Some(option.value()?.parse::<LitInt>()?.base10_parse()?)
                }
                "time" => parsed.is_time = true,
                "utc" => parsed.is_utc = true,
                _ => {
                    return Err(option.error(
                        "a field takes `time`, `utc`, `unit`, `scale`, `decimals` and `name`",
                    ));
                }
            }
            Ok(())
        })?;
        Ok(parsed)
    }

    /// What the attributes say. Its type adds the rest.
    fn description(&self) -> TokenStream {
        let Self { name, unit, scale, is_time, is_utc, .. } = self;
        let decimals = self.decimals();
        quote!({
            let mut field = ::hufflet::journal::Field::new(#name, ::hufflet::journal::Type::U8);
            field.unit = #unit;
            field.scale = #scale;
            field.decimals = #decimals;
            field.is_time = #is_time;
            field.is_utc = #is_utc;
            field
        })
    }

    fn part(&self) -> TokenStream {
        let rust_type = self.rust_type;
        quote!(<#rust_type as ::hufflet::journal::parts::Part>)
    }

    fn decimals(&self) -> TokenStream {
        match self.decimals {
            Some(decimals) => quote!(::core::option::Option::Some(#decimals)),
            None => quote!(::core::option::Option::None),
        }
    }
}

fn is_packed(attributes: &[Attribute]) -> bool {
    attributes.iter().any(|attribute| {
        matches!(&attribute.meta, Meta::List(list) if list.path.is_ident("repr") && list.tokens.to_string().contains("packed"))
    })
}

fn each_option(
    attributes: &[Attribute],
    mut take: impl FnMut(ParseNestedMeta<'_>) -> Result<()>,
) -> Result<()> {
    let mut ours = attributes.iter().filter(|attribute| attribute.path().is_ident("record"));
    ours.try_for_each(|attribute| attribute.parse_nested_meta(&mut take))
}

fn text(option: &ParseNestedMeta<'_>) -> Result<String> {
    Ok(option.value()?.parse::<LitStr>()?.value())
}

/// A number as a plain decimal, with the places that it is written with.
fn decimal(option: &ParseNestedMeta<'_>) -> Result<String> {
    let value = option.value()?;
    let sign = if value.parse::<Option<Token![-]>>()?.is_some() { "-" } else { "" };
    let digits = match value.parse()? {
        Lit::Float(number) if number.base10_digits().contains(['e', 'E']) => {
            number.base10_parse::<f64>()?.to_string()
        }
        Lit::Float(number) => number.base10_digits().to_owned(),
        Lit::Int(number) => number.base10_digits().to_owned(),
        other => return Err(Error::new(other.span(), "a scale is a number, such as 0.01")),
    };
    Ok(format!("{sign}{digits}"))
}
