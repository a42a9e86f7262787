"""Which of a job's settings are carried over, which change no hazard, and which are refused."""

import re

from logictree.openquake.job import Job
from logictree.openquake.messages import ImportMessages, refusal
from logictree.problems import nearest

_MODES = ("classical", "disaggregation")
# Their sources, models and levels define a hazard, though OpenQuake goes on to something else.
_OTHER_MODES = re.compile(r"preclassical|classical_\w+|event_based\w*|ebrisk")

_CARRIED = """
    description calculation_mode sites sites_csv site_model_file site_model_csv region region_constraint
    region_grid_spacing override_vs30 reference_vs30_value reference_vs30_type
    reference_depth_to_1pt0km_per_sec reference_depth_to_1pt4km_per_sec reference_depth_to_2pt5km_per_sec
    source_model_logic_tree_file source_model_file gsim_logic_tree_file gsim width_of_mfd_bin
    rupture_mesh_spacing complex_fault_mesh_spacing area_source_discretization maximum_distance
    minimum_distance minimum_magnitude truncation_level investigation_time intensity_measure_types_and_levels
    quantiles quantile_hazard_curves poes return_periods use_rates source_id source_nodes discard_trts
    keep_trt horiz_comp_to_geom_mean shift_hypo infer_occur_rates number_of_logic_tree_samples hazard_maps
    uniform_hazard_spectra mean mean_hazard_curves iml_disagg
"""
_DISAGGREGATION = """
    poes_disagg mag_bin_width distance_bin_width num_epsilon_bins disagg_bin_edges epsilon_star
"""
# These change how OpenQuake works or what else it writes, and not the hazard that the model defines.
_WORKINGS = """
    random_seed ses_seed master_seed ignore_master_seed sampling_method oversampling pointsource_distance
    ps_grid_spacing collapse_level collapse_gsim_logic_tree concurrent_tasks split_sources split_time
    split_by_gsim tiling tile_spec max_weight cache strict max_sites_disagg max_potential_paths
    max_data_transfer optimize_same_id_sources minimum_engine_version floating_x_step floating_y_step
    export_dir exports individual_rlzs individual_curves std max max_hazard_curves disagg_by_src
    postproc_func postproc_args coordinate_bin_width num_rlzs_disagg rlz_index disagg_outputs imt_ref
    vs30_tolerance minimum_intensity extreme_gmv mosaic_model siteid site_class asce_version countries
    ignore_encoding_errors job_id local_timestamp base_path soil_intensities amplification_method
    reqv_ignore_sources prefer_global_site_params tectonic_region_type

    intensity_measure_types ses_per_logic_tree_path ground_motion_fields hazard_curves_from_gmfs
    number_of_ground_motion_fields ground_motion_correlation_model ground_motion_correlation_params
    cross_correlation spatial_correlation cholesky_limit correlation_cutoff max_sites_correl gmf_max_gb
    compare_with_classical truncated_mvn truncation_level_between truncation_level_within with_betw_ratio
    mea_tau_phi secondary_perils sec_peril_params
"""
_OF_RISK = re.compile(
    r".*(asset|loss|vulnerab|fragil|conseq|taxonomy|exposure|aggregate|insur|risk|damage|steps_per).*"
    r"|interest_rate|limit_states|time_event|collect_rlzs|ignore_covs|ignore_missing_costs"
)
_REFUSED = {
    "amplification_csv": "site amplification by amplification_csv",
    "amplification_file": "site amplification by amplification_file",
    "reqv_file": "a table of equivalent distances (reqv)",
    "site_labels": "a ground-motion tree for each of site_labels",
    "smlt_branch": "the setting smlt_branch",
    "maximum_rupture_depth": "the setting maximum_rupture_depth",
    "rupture_id": "the setting rupture_id",
    "hazard_calculation_id": "a job that builds on an earlier calculation (hazard_calculation_id)",
}
_OFF = ("false", "0", "0.0", "none", "{}", "[]")


def check_settings(job: Job, messages: ImportMessages) -> None:
    """Refuses what changes the hazard and has no equivalent, and names whatever else is not carried over."""
    mode = job.text("calculation_mode")
    if _OTHER_MODES.fullmatch(mode):
        messages.note(f"The job is {mode}. Its hazard is imported, as that of a classical job.")
    elif mode not in _MODES:
        fix = "import a classical, disaggregation or event-based job"
        raise refusal(mode.position, "", f"calculation_mode = {mode}", fix)
    carried = (_CARRIED + _DISAGGREGATION * (mode == "disaggregation")).split()
    known, left = (_CARRIED + _DISAGGREGATION + _WORKINGS).split(), []
    for key, value in job.settings.items():
        if key in carried or value.lower() in _OFF:
            continue
        if key in known or _OF_RISK.fullmatch(key):
            left.append(key)
        elif value.endswith(".hdf5") and not key.endswith("_file"):
            messages.add(refusal(value.position, "", _REFUSED["reqv_file"]))
        elif key in _REFUSED or key.endswith(("_file", "_csv", "_hdf5")):
            messages.add(refusal(value.position, "", _REFUSED.get(key, f"the setting {key}")))
        else:
            messages.note(
                f"OpenQuake 3.26 has no setting {key} and ignores it, as the import does.{_hint(key)}"
            )
    if left:
        messages.note(
            f"Not carried over, as they set OpenQuake's workings or other outputs: {', '.join(left)}."
        )
    with messages.collecting():
        if not job.flag("use_rates"):
            messages.note(
                "The job averages probabilities and logictree averages rates, as use_rates = true does. "
                "The means differ where probabilities are above about 0.1 on some path."
            )
    if "ps_grid_spacing" in left:
        messages.note(
            "With ps_grid_spacing, OpenQuake merges neighbouring points. logictree keeps them apart."
        )
    with messages.collecting():
        if job.sampled:
            messages.note("The job samples its tree. logictree's mean is exact, with no sampling noise.")


def _hint(key: str) -> str:
    if key == "reference_backarc":
        return " Older versions put the sites behind the arc: for that, give them `backarc: true`."
    close = nearest(key, _CARRIED.split(), likeness=0.85)
    return f" Is {close} meant?" if close else ""
