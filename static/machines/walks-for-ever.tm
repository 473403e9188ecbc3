// It walks right over blanks for ever, so it never accepts.
start walk;
accept done;
blank _;
walk _ -> walk _ right;
