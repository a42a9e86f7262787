# yaml-language-server: $schema=../../docs/schemas/gmc.json
#
# The ground-motion tree of the USGS 2018 model of the central and eastern US (public domain).

regions:
  stable:
    label: Stable continent
    nodes:
      median:
        label: Median model
        note: The USGS gives two thirds to NGA-East's final models, and one third to its own update of the seeds.
        branches:
          - id: nga_east
            label: NGA-East
            weight: 0.667
            value:
              label: NGA-East model
              note: The 17 models sample one distribution of medians. Their weights vary with period.
              branches: {table: nga_east_weights.csv}
          - id: seeds
            label: Seed models
            weight: 0.333
            value:
              label: Seed model
              branches: {table: seed_weights.csv}
      sigma:
        label: Sigma model
        branches:
          - {id: epri, label: EPRI (2013), weight: 0.8, value: epri}
          - {id: panel, label: NGA-East with site-to-site phi, weight: 0.2, value: panel}
    model:
      name: nga_east
      branch: $median
      sigma_model: $sigma
      site_branch: usgs   # the USGS folds the site term's uncertainty into the median, so it is no node
    sigma:
      truncation: {upper: 3}
