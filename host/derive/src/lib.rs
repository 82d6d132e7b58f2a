//! The derive macros `Settings` and `Choice`. `qreadout-experiment` documents them.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Attribute, Data, DeriveInput, Error, Expr, Field, Fields, Lit, Meta, Result};

/// Implements `Settings` and `Default` for a struct with named fields.
#[proc_macro_derive(Settings, attributes(setting))]
pub fn derive_settings(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let input = syn::parse_macro_input!(input as DeriveInput);
    settings(&input)
        .unwrap_or_else(Error::into_compile_error)
        .into()
}

/// Implements `SettingType` for an enum whose variants have no fields.
#[proc_macro_derive(Choice, attributes(setting))]
pub fn derive_choice(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let input = syn::parse_macro_input!(input as DeriveInput);
    choice(&input)
        .unwrap_or_else(Error::into_compile_error)
        .into()
}

/// qreadout's own crates lie below `qreadout`, and a user's crate depends on nothing else.
fn library() -> TokenStream {
    match std::env::var("CARGO_PKG_NAME").is_ok_and(|name| name.starts_with("qreadout-")) {
        true => quote!(::qreadout_experiment),
        false => quote!(::qreadout::experiment),
    }
}

/// The first paragraph of a doc comment, on one line and with no full stop.
fn help(attributes: &[Attribute]) -> String {
    let lines = attributes
        .iter()
        .filter_map(|attribute| match &attribute.meta {
            Meta::NameValue(pair) if pair.path.is_ident("doc") => match &pair.value {
                Expr::Lit(syn::ExprLit {
                    lit: Lit::Str(line),
                    ..
                }) => Some(line.value().trim().to_owned()),
                _ => None,
            },
            _ => None,
        });
    let paragraph: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
    paragraph.join(" ").trim_end_matches('.').to_owned()
}

/// The keys of `#[setting(...)]`, each with its value if it has one.
fn options(attributes: &[Attribute]) -> Result<Vec<(syn::Ident, Option<Expr>)>> {
    let mut options = Vec::new();
    for attribute in attributes
        .iter()
        .filter(|each| each.path().is_ident("setting"))
    {
        attribute.parse_nested_meta(|meta| {
            let key = meta.path.require_ident()?.clone();
            let value = meta.value().ok().map(|value| value.parse()).transpose()?;
            options.push((key, value));
            Ok(())
        })?;
    }
    Ok(options)
}

/// A field's first value, and the statement that lists it.
fn field(field: &Field) -> Result<(TokenStream, TokenStream)> {
    let (library, ident) = (library(), &field.ident);
    let name = quote!(#ident).to_string().replace("r#", "");
    let (help, mut first) = (
        help(&field.attrs),
        quote!(::core::default::Default::default()),
    );
    let (mut changes, mut is_flattened) = (Vec::new(), false);
    for (key, value) in options(&field.attrs)? {
        match (key.to_string().as_str(), value) {
            ("flatten", None) => is_flattened = true,
            ("default", Some(value)) => first = quote!(#value),
            ("positional" | "required", None) => changes.push(quote!(setting.#key = true;)),
            ("name" | "unit" | "placeholder" | "heading" | "alias", Some(text)) => {
                changes.push(quote!(setting.#key = #text;));
            }
            ("conflicts" | "requires", Some(names)) => {
                changes.push(quote!(setting.#key.extend(#names);));
            }
            ("min" | "max" | "above", Some(limit)) => {
                changes.push(quote!(setting.#key = Some((#limit) as f64);));
            }
            _ => return Err(Error::new_spanned(key, "`Settings` has no such option")),
        }
    }
    let list = match is_flattened {
        true => quote!(#library::Settings::fields(&mut self.#ident)),
        false => quote!([#library::Field::new(#name, #help, &mut self.#ident)]),
    };
    let listing = match changes.is_empty() {
        true => quote!(fields.extend(#list);),
        false => quote! {
            for mut field in #list {
                let setting = &mut field.setting;
                #(#changes)*
                fields.push(field);
            }
        },
    };
    Ok((quote!(#ident: #first), listing))
}

fn settings(input: &DeriveInput) -> Result<TokenStream> {
    let Data::Struct(syn::DataStruct {
        fields: Fields::Named(fields),
        ..
    }) = &input.data
    else {
        return Err(Error::new_spanned(
            input,
            "`Settings` needs a struct with named fields",
        ));
    };
    let (firsts, listings): (Vec<_>, Vec<_>) =
        fields.named.iter().map(field).collect::<Result<_>>()?;
    let (library, name, about) = (library(), &input.ident, help(&input.attrs));
    Ok(quote! {
        #[automatically_derived]
        impl ::core::default::Default for #name {
            fn default() -> Self {
                Self { #(#firsts),* }
            }
        }

        #[automatically_derived]
        impl #library::Settings for #name {
            const ABOUT: &'static str = #about;

            fn fields(&mut self) -> ::std::vec::Vec<#library::Field<'_>> {
                let mut fields = ::std::vec::Vec::new();
                #(#listings)*
                fields
            }
        }
    })
}

fn choice(input: &DeriveInput) -> Result<TokenStream> {
    let Data::Enum(data) = &input.data else {
        return Err(Error::new_spanned(input, "`Choice` needs an enum"));
    };
    let (library, name) = (library(), &input.ident);
    let (mut choices, mut variants, mut words) = (Vec::new(), Vec::new(), Vec::new());
    for variant in &data.variants {
        let (word, help) = (kebab_case(&variant.ident.to_string()), help(&variant.attrs));
        let alias = match options(&variant.attrs)?.pop() {
            None => quote!(""),
            Some((key, Some(alias))) if key == "alias" => quote!(#alias),
            Some((key, _)) => return Err(Error::new_spanned(key, "`Choice` has no such option")),
        };
        choices.push(quote!(#library::ChoiceName::new(#word, #alias, #help)));
        variants.push(&variant.ident);
        words.push(word);
    }
    Ok(quote! {
        #[automatically_derived]
        impl #library::SettingType for #name {
            const KIND: #library::Kind = #library::Kind::Choice;
            const CHOICES: &'static [#library::ChoiceName] = &[#(#choices),*];

            fn parse(value: &#library::Value, setting: &#library::Setting) -> ::core::result::Result<Self, String> {
                Ok(match setting.choose(value)? {
                    #(#words => Self::#variants,)*
                    _ => unreachable!("`choose` gives one of `CHOICES`"),
                })
            }

            fn value(&self) -> Option<#library::Value> {
                Some(match self { #(Self::#variants => #words,)* }.into())
            }
        }
    })
}

fn kebab_case(name: &str) -> String {
    let mut word = String::new();
    for letter in name.chars() {
        if letter.is_uppercase() && !word.is_empty() {
            word.push('-');
        }
        word.extend(letter.to_lowercase());
    }
    word
}
