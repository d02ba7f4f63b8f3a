//! `notes URL NAME PASSWORD TEXT` signs in to the example app, adds a note and prints all of them.

use std::cell::RefCell;
use std::{env, io};

use notes_api::{AddNoteInput, Error, ErrorCode, Response, SignUpInput, Transport};

/// HTTP that keeps the session's cookie.
struct Session {
    url: String,
    cookie: RefCell<String>,
}

impl Transport for Session {
    type Error = io::Error;

    async fn send(&self, name: &'static str, body: Vec<u8>) -> io::Result<Response> {
        let url = format!("{}?fn={name}", self.url);
        let response = plain_http::post(&url, &[("cookie", &self.cookie.borrow())], &body)?;
        if let Some(cookie) = response.header("set-cookie").and_then(|line| line.split(';').next()) {
            self.cookie.replace(cookie.to_owned());
        }
        Ok(Response {
            status: response.status()?,
            content_type: response.header("content-type").map(str::to_owned),
            body: response.body,
        })
    }
}

async fn run(url: &str, name: &str, password: &str, text: &str) -> Result<(), Error<io::Error>> {
    let new_session = || Session { url: url.to_owned(), cookie: RefCell::default() };
    let account = SignUpInput { name: name.to_owned(), password: password.to_owned() };
    match notes_api::sign_up(&new_session(), &account).await {
        Err(Error::Rpc(error)) if error.code == ErrorCode::Conflict => println!("welcome back"),
        outcome => outcome?,
    }
    let session = new_session();
    notes_api::sign_in(&session, &account).await?;
    let note = AddNoteInput { text: text.to_owned(), tags: "rust".to_owned() };
    notes_api::add_note(&session, &note).await?;
    for note in notes_api::list_notes(&session, "").await? {
        println!("{} {:?} at {}", note.text, note.tags, note.created_at.0);
    }
    Ok(())
}

fn main() -> Result<(), String> {
    let args: Vec<String> = env::args().skip(1).collect();
    let [url, name, password, text] = args.as_slice() else {
        return Err("usage: notes URL NAME PASSWORD TEXT".to_owned());
    };
    plain_http::block_on(run(url, name, password, text)).map_err(|error| error.to_string())
}
