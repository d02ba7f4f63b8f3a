//! Blocking HTTP/1.0 with one request a connection. A real program would use reqwest, axum or the like.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::pin::pin;
use std::task::{Context, Poll, Waker};

/// A request or a response.
pub struct Message {
    first_line: String,
    headers: Vec<(String, String)>,
    pub body: Vec<u8>,
}

impl Message {
    fn read_head(reader: &mut impl BufRead) -> io::Result<Self> {
        let mut lines = reader.lines();
        let first_line = lines.next().ok_or(io::ErrorKind::UnexpectedEof)??;
        let mut headers = Vec::new();
        for line in lines {
            let line = line?;
            let Some((name, value)) = line.split_once(':') else { break };
            headers.push((name.to_ascii_lowercase(), value.trim().to_owned()));
        }
        Ok(Self { first_line, headers, body: Vec::new() })
    }

    /// `name` is in lower case.
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.iter().find(|(own, _)| own == name).map(|(_, value)| value.as_str())
    }

    pub fn status(&self) -> io::Result<u16> {
        self.first_line.split(' ').nth(1).unwrap_or_default().parse().map_err(io::Error::other)
    }
}

/// Sends `Host`, `Content-Length` and `headers`, and nothing else.
pub fn post(url: &str, headers: &[(&str, &str)], body: &[u8]) -> io::Result<Message> {
    let (host, path) = url
        .strip_prefix("http://")
        .and_then(|rest| rest.split_once('/'))
        .ok_or_else(|| io::Error::other(format!("expected http://HOST:PORT/PATH, got {url:?}")))?;
    let mut head = format!("POST /{path} HTTP/1.0\r\nhost: {host}\r\ncontent-length: {}\r\n", body.len());
    for (name, value) in headers {
        head += &format!("{name}: {value}\r\n");
    }
    let mut stream = TcpStream::connect(host)?;
    stream.write_all(&[head.as_bytes(), b"\r\n", body].concat())?;
    let mut reader = BufReader::new(stream);
    let mut response = Message::read_head(&mut reader)?;
    reader.read_to_end(&mut response.body)?;
    Ok(response)
}

/// Answers as the server in the `pu-239` crate's README does: 200 with the bytes, or 500 with the text.
pub fn serve(listener: &TcpListener, answer: impl Fn(&[u8]) -> Result<Vec<u8>, String>) {
    let exchange = |mut stream: TcpStream| -> io::Result<()> {
        let mut reader = BufReader::new(&stream);
        let mut request = Message::read_head(&mut reader)?;
        let length = request.header("content-length").unwrap_or("0").parse().map_err(io::Error::other)?;
        reader.take(length).read_to_end(&mut request.body)?;
        let (status, body) = match answer(&request.body) {
            Ok(bytes) => ("200 OK", bytes),
            Err(text) => ("500 Internal Server Error", text.into_bytes()),
        };
        let head = format!("HTTP/1.0 {status}\r\ncontent-length: {}\r\n\r\n", body.len());
        stream.write_all(&[head.as_bytes(), &body].concat())
    };
    for stream in listener.incoming() {
        if let Err(error) = stream.and_then(exchange) {
            eprintln!("a connection failed: {error}");
        }
    }
}

/// Runs a future whose I/O blocks, and which therefore never has to wait.
pub fn block_on<T>(future: impl Future<Output = T>) -> T {
    match pin!(future).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(value) => value,
        Poll::Pending => panic!("the future needs a real executor"),
    }
}
