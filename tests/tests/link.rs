//! The demo's link, with the board's end run on the host.

use hufflet_firmware::link::{Fault, Job};
use hufflet_tests::fuzzing::serve;
use hufflet_tests::remote::{Answer, frames};

fn job() -> Vec<Vec<u8>> {
    frames(Job::DecodePair { lsb_first: false }, &[b"4 1\n5 0\n", &[0xF1; 12]], 4)
}

/// The answer to the first job, if the reply with the number `lost` never arrives.
fn answer(requests: &[Vec<u8>], lost: usize) -> anyhow::Result<Answer> {
    let mut replies = serve(&requests.concat());
    let mut answer = Answer::default();
    for (number, frame) in replies.split_mut(|&byte| byte == 0).enumerate() {
        if number != lost && answer.outcome.is_none() {
            answer.take(frame)?;
        }
    }
    Ok(answer)
}

#[test]
fn each_lost_reply_is_noticed() {
    assert_eq!(answer(&job(), usize::MAX).unwrap().values.len(), 96);
    // A `Ready` for each request, six frames of values, and `Finished`.
    for lost in 0..job().len() + 6 + 1 {
        let error = answer(&job(), lost).unwrap_err();
        assert_eq!(error.to_string(), format!("frame {lost} from the board was lost"));
    }
}

#[test]
fn each_lost_or_repeated_request_is_noticed() {
    for at in 1..job().len() - 1 {
        let (mut lost, mut repeated) = (job(), job());
        lost.remove(at);
        repeated.insert(at, job()[at].clone());
        for requests in [lost, repeated] {
            assert_eq!(answer(&requests, usize::MAX).unwrap().outcome, Some(Err(Fault::LostFrame)));
        }
    }
}
