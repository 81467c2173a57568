mod charge_limit;
mod script_expectations;
mod timelines;
