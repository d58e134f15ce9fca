//! `PlaceholderPublish`: claims the names that a registry lacks, with an empty version 0.0.0.

use super::publishing::{self, Origin, Run};
use super::{Input, Step};

pub(super) const STEP: Step = Step {
    name: "PlaceholderPublish",
    about: "Publish an empty 0.0.0 of each package whose name its registry lacks",
    inputs: || {
        vec![
            Input::format(),
            publishing::package_input(),
            Input::flag("show_all", "Also list the packages that need no placeholder"),
            publishing::otp_input(),
        ]
    },
    after: &[],
    defines: &["publish", "publish_rate_limits"],
    run: |session, inputs| Run::new(session, inputs, &Origin::Placeholders)?.finish(session),
};
