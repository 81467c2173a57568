mod arm;
mod soong;
