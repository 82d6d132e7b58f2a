//! The protocol of TIQI's control computer, which sends masks and thresholds and expects no reply.

use std::io::{BufReader, Read};

use qreadout_device as device;
use qreadout_experiment::Error;
use qreadout_ion::{Driver, Mask, MaskEntry};
use qreadout_serve::{Client, Protocol, Server, SessionError, is_http};

/// It has no replies, so only the server's log says why a client is refused.
pub(super) const PROTOCOL: Protocol = Protocol {
    serve,
    refuse: |_, _| Ok(()),
};

type Result<T> = std::result::Result<T, SessionError>;

const MASK: u8 = 1;
const THRESHOLDS: u8 = 2;

struct Packet {
    level: u8,
    number: u8,
    total: u8,
    items: usize,
    payload: Vec<u8>,
}

/// A message, as far as its packets have come.
struct Message {
    last: Packet,
    packets: u8,
    /// Whether each packet's count of items has fitted that packet.
    counts_fit: bool,
    payload: Vec<u8>,
}

fn serve(client: &Client, server: &Server) -> Result<()> {
    let (mut stream, name) = (BufReader::new(&client.stream), client.name("TIQI"));
    let mut partial = None;
    loop {
        let packet = Packet::read(&mut stream)?;
        let applied = Message::add(&mut partial, packet)
            .and_then(|whole| whole.map_or(Ok(()), |message| message.apply(&name, server)));
        if let Err(error) = applied {
            server.log(format_args!(
                "a message from {name} changed nothing: {error}"
            ));
        }
    }
}

impl Packet {
    fn read(stream: &mut impl Read) -> Result<Self> {
        let mut header = [0; 11];
        stream.read_exact(&mut header)?;
        if is_http(&header) {
            return Err("an HTTP request came to the port for masks".into());
        }
        let size = |at: usize| usize::from(u16::from_le_bytes([header[at], header[at + 1]]));
        let mut payload = vec![0; size(3)];
        stream.read_exact(&mut payload)?;
        Ok(Self {
            level: header[0],
            number: header[1],
            total: header[2].max(1),
            items: size(5),
            payload,
        })
    }

    /// Whether its count is that of the numbers in `bytes`, or of the triples of a mask.
    fn counts(&self, bytes: usize) -> bool {
        let sizes: &[usize] = if self.level == MASK { &[2, 6] } else { &[4] };
        sizes
            .iter()
            .any(|size| (bytes / size) as u16 == self.items as u16)
    }
}

impl Message {
    /// Gives the message that `packet` completes. Packets may be numbered from 0 or from 1.
    fn add(partial: &mut Option<Self>, mut packet: Packet) -> Result<Option<Self>> {
        let follows = |message: &Self| {
            let last = &message.last;
            (last.level, last.total, last.number.checked_add(1))
                == (packet.level, packet.total, Some(packet.number))
        };
        let before = partial.take().filter(follows);
        if before.is_none() && packet.total > 1 && packet.number > 1 {
            let Packet { number, total, .. } = packet;
            return Err(format!("packet {number} of {total} came out of turn").into());
        }
        let (packets, counts_fit, mut payload) = before.map_or((0, true, Vec::new()), |own| {
            (own.packets, own.counts_fit, own.payload)
        });
        let counts_fit = counts_fit && packet.counts(packet.payload.len());
        payload.append(&mut packet.payload);
        *partial = Some(Self {
            packets: packets + 1,
            counts_fit,
            payload,
            last: packet,
        });
        Ok(partial.take_if(|message| message.packets == message.last.total))
    }

    fn apply(&self, name: &str, server: &Server) -> Result<()> {
        let (level, bytes) = (self.last.level, self.payload.len());
        let item_bytes = match level {
            MASK => 6,
            THRESHOLDS => 4,
            _ => {
                let level = level.cast_signed();
                return Err(
                    format!("level {level} is neither 1, a mask, nor 2, thresholds").into(),
                );
            }
        };
        let is_counted = self.counts_fit || self.last.counts(bytes);
        if bytes == 0 || !bytes.is_multiple_of(item_bytes) || !is_counted {
            let items = self.last.items;
            return Err(
                format!("its {bytes} bytes are not the {items} items that it announces").into(),
            );
        }
        let mask = (level == MASK).then(|| self.mask()).transpose()?;

        // The sender cannot be told to try again, so its message waits.
        let mut is_told = false;
        let lease = loop {
            match server.control.take(name, None) {
                Err(busy @ device::Error::Busy(_)) if !std::mem::replace(&mut is_told, true) => {
                    server.log(format_args!("a message from {name} waits: {busy}"));
                }
                Err(device::Error::Busy(_)) => (),
                lease => break lease?,
            }
        };
        lease.reconnect()?;
        let mut driver = Driver::open(Box::new(lease.clone()), &server.design)?;
        lease.leave_running();
        let loaded = match mask {
            Some(mask) => driver.load_mask(&mask),
            None => driver.load_thresholds(&self.thresholds()),
        };
        // Their controller reads the pins, which decide only during a run.
        driver.expect_size(None)?;
        match driver.start(0) {
            Err(Error::NoMask) => Ok(loaded?),
            started => Ok(loaded.and(started)?),
        }
    }

    fn mask(&self) -> Result<Mask> {
        let entry = |triple: &[u8; 6]| {
            let [x, y, ion] = [0, 2, 4].map(|at| u16::from_le_bytes([triple[at], triple[at + 1]]));
            MaskEntry::new(x, y, ion, 1)
        };
        Ok(Mask::new(self.payload.as_chunks().0.iter().map(entry))?)
    }

    fn thresholds(&self) -> Vec<i64> {
        let words = self.payload.as_chunks().0.iter();
        words.map(|&word| u32::from_le_bytes(word).into()).collect()
    }
}
