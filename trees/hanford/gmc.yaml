# yaml-language-server: $schema=../../docs/schemas/gmc.json
#
# The structure of the Hanford sitewide ground-motion model (Coppersmith et al. 2014, PNNL-23361).
# Its backbones, its numbers of branches and the form of its sigma are the project's. Every weight, factor and
# sigma is a stand-in: docs/studies/hanford.md shows how to put the project's spreadsheets in their place.

regions:
  # 7 Vs-kappa x 9 scaling x 3 host-to-target = 189 medians, x 3 sigmas x 2 shapes = 1134
  crustal:
    model:
      name: cy14
      min_ztor: 3   # the basalts are strong near the surface, so a shallow rupture radiates like one at 3 km
    nodes:
      # Named, because the normal model and both halves of the mixture move together.
      sigma_level: {values: [low, central, high], weights: [0.2, 0.6, 0.2], illustrative: true}
    adjustments:
      vs_kappa:
        factor:
          table: crustal_vs_kappa.csv   # by site and period
          illustrative: true
          column:
            note: From the backbone's Californian rock to the velocity profile and damping under each site.
            values: [k1, k2, k3, k4, k5, k6, k7]
            weights: [0.05, 0.1, 0.2, 0.3, 0.2, 0.1, 0.05]
            illustrative: true
      scaling:
        ln_shift:
          # Our form of the project's equation 5. The last term is greatest over the hanging wall and fades
          # with Rjb, since p8 is negative. It fades with dip too, since a vertical rupture has no hanging wall.
          formula: p1 + p2 * (mag - 6.5) + fhw * p3 * cos(radians(dip)) * exp(p8 * rjb)
          with:
            table: crustal_scaling.csv   # each column becomes a name in the formula
            illustrative: true
            where:
              branch:
                note: >-
                  Spreads one backbone over the range of credible models: three levels, each with weaker, equal
                  and stronger scaling with magnitude.
                values: [1, 2, 3, 4, 5, 6, 7, 8, 9]
                weights: [0.04, 0.12, 0.04, 0.12, 0.36, 0.12, 0.04, 0.12, 0.04]
                illustrative: true
      host_to_target:
        factor:
          note: Sources and paths in eastern Washington may differ from the backbone's. One factor serves all periods.
          values: [0.8, 1.0, 1.25]
          weights: [0.2, 0.6, 0.2]
          illustrative: true
    sigma:
      value:
        formula: &by_magnitude s1 + (s2 - s1) / 2 * (min(max(mag, 5), 7) - 5)   # the project's equation 12
        with: {table: crustal_sigma.csv, where: {model: normal, branch: $sigma_level}, illustrative: true}
      shape:
        note: An even mixture of a wide and a narrow normal has the heavier tails that matter at low rates.
        illustrative: true
        branches:
          - {id: normal, weight: 0.2, value: normal}
          - id: mixture
            weight: 0.8
            value:
              mixture:
                - probability: 0.5
                  value:
                    formula: *by_magnitude
                    with: {table: crustal_sigma.csv, where: {model: mixture_1, branch: $sigma_level}, illustrative: true}
                - probability: 0.5
                  value:
                    formula: *by_magnitude
                    with: {table: crustal_sigma.csv, where: {model: mixture_2, branch: $sigma_level}, illustrative: true}

  # 3 delta C1 x 2 theta6 x 3 median scales x 4 Vs factors = 72 medians, x 3 sigmas x 2 shapes = 432
  subduction:
    nodes:
      delta_c1:
        note: The magnitude at which ground motion starts to grow more slowly, as an offset from its central value.
        values: [-0.2, 0, 0.2]
        weights: [0.2, 0.6, 0.2]
        illustrative: true
      theta6:
        note: Cascadia is so far away that anelastic attenuation governs its short periods. This multiplies it.
        values: [0.5, 1]
        weights: [0.4, 0.6]
        illustrative: true
      sigma_level:
        note: The same at every magnitude and period.
        illustrative: true
        branches:
          - {id: low, weight: 0.2, value: {normal: 0.55, mixture_1: 0.64, mixture_2: 0.45}}
          - {id: central, weight: 0.6, value: {normal: 0.62, mixture_1: 0.72, mixture_2: 0.50}}
          - {id: high, weight: 0.2, value: {normal: 0.69, mixture_1: 0.80, mixture_2: 0.56}}
    model: {name: hanford14, event: interface, delta_c1: $delta_c1, theta6_scale: $theta6}
    adjustments:
      median:
        factor:
          note: Uncertainty in the median and in moving it to this region, taken together.
          values: [0.6, 1.0, 1.6]
          weights: [0.2, 0.6, 0.2]
          illustrative: true
      vs:
        factor:
          table: subduction_vs.csv
          illustrative: true
          where: {delta_c1: $delta_c1, theta6: $theta6}   # six sets of factors at each site
          column:
            note: >-
              The adjustment to a site's profile depends on the spectrum that arrives, and so on delta C1 and
              theta6. There is no kappa correction.
            values: [v1, v2, v3, v4]
            weights: [0.25, 0.25, 0.25, 0.25]
            illustrative: true
    sigma:
      value: $sigma_level.normal
      shape:
        illustrative: true
        branches:
          - {id: normal, weight: 0.2, value: normal}
          - id: mixture
            weight: 0.8
            value:
              mixture:
                - {probability: 0.5, value: $sigma_level.mixture_1}
                - {probability: 0.5, value: $sigma_level.mixture_2}
