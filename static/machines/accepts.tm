// It skips the ones, and accepts at the first blank.
start skip;
accept done;
blank _;
input 1;
skip 1 -> skip 1 right;
skip _ -> done _ left;
