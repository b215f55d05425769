# Tables 4 to 8 against the published cells. The figures in the notes come from
# separate runs of 10 to 50 replications; docs/papers/bts.md describes them.
nodes:
  business-cells:
    stage: filter
    in: tripower-cells
    with: {where: ["scheme == 'business'", subsampled]}
  replication-4:
    stage: compare
    in: business-cells
    with:
      published: published.csv
      table: "4"
      rules:
        - match: {model: MD4}
          not_comparable: "The paper does not print MD4's intraday shape; ours has MD3's."
        - match: {minutes: 1, nsr: 0.02, stat: rmse, model: [MD1, MD2, MD5]}
          when: differs
          note: With one subsampling stride for all days, volatile days get shorter returns and so more of the noise. A stride for
            each day (--set strides=day) took the RMSE of MD2 at 5 s from 1.57 to 1.44. The paper does not say which it uses.
        - match: {model: MD3, stat: me}
          when: differs
          note: With a U-shaped day our mean errors are 0.1 to 0.4 lower, more so at long intervals and high noise. The cause is not known.
  replication-5:
    stage: compare
    in: gains
    with:
      published: published.csv
      table: "5"
      columns: {stat: contrast}
      rules:
        - &md4 {note: "The mean includes MD4, whose intraday shape the paper does not print."}
        - when: differs
          note: The gain from business time depends on that shape. One steep enough to give about the published RMSEs of MD4 raised
            its gain at 3 and 5 minutes by 0.3 to 0.6, and a fifth of that is about the gap here. At 1 minute it explains about half.
  replication-6:
    stage: compare
    in: icv-cells
    with:
      published: published.csv
      table: "6"
      rules: &icv
        - match: {estimator: ME3, minutes: 10}
          when: differs
          note: &memory Business time has a knot every 10 minutes, and the best fit to 10-minute durations often has a short memory
            (beta near 0.1) that follows the knots' noise. Holding beta at 0.85 or more took the RMSE of MD5 at 10 s from 2.76 to 2.08
            (published 2.02), so the paper's fits may have had a long one. Ours is the higher likelihood.
        - match: {estimator: ME3, minutes: [3, 5], stat: rmse}
          when: differs
          note: These cells are sensitive to the spacing of the knots of business time, which the paper gives only as 10 minutes on
            average. At 20 s, knots 9, 10 and 11 minutes apart gave MD1 RMSEs of 2.14, 2.01 and 1.88 at 5 minutes (published 1.75).
            That covers half the gap; the rest is not explained.
        - match: {estimator: [ME1, ME2], minutes: [5, 10, 15], stat: rmse}
          when: differs
          note: &spread The mean errors are near the published ones, and our spread is smaller. Our fits have beta near 0.98. Holding it at 0.9
            or less took the RMSE of ME2 (MD1, 5 s, NSR 0.02 %) at 5, 10 and 15 minutes from 1.83, 2.27 and 2.58 to 2.12, 2.47 and 2.76
            (published 2.03, 2.51 and 2.87), so the paper's fits may have had a shorter memory. It prints no estimates, and the same bound
            overshoots at 1 minute. Ours is the higher likelihood.
        - match: {estimator: [ME1, ME2], minutes: 1, sparsity: 20}
          when: differs
          note: A price event here is about three trades, and the cell moves fast with the mean duration reached. Ours is within 0.5 % of
            the target, and the paper does not say how near it came. Targets of 1, 1.1 and 1.2 minutes gave ME2 RMSEs of 2.86, 2.85 and 2.56
            (MD1, NSR 0.02 %; published 2.62).
        - match: {estimator: [ME2, ME3], stat: me}
          when: differs
          note: The level of ME2 and ME3 is that of 3-minute tripower variation, whose sampling scheme the paper does not name; ours is tick time.
            Our mean errors are up to 0.3 higher. The cause is not known.
  replication-7:
    stage: compare
    in: icv-cells
    with:
      published: published.csv
      table: "7"
      rules: *icv
  replication-8:
    stage: compare
    in: icv-averages
    with:
      published: published.csv
      table: "8"
      rules:
        - *md4
        - {match: {estimator: ME3, minutes: 10}, when: differs, note: *memory}
        - {match: {estimator: [ME1, ME2], minutes: [5, 10, 15]}, when: differs, note: *spread}
