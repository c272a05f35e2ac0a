defaults:
  - default
  - _self_

template: |
  ampmoga: job orders for a flow shop that trade makespan against tardiness

  USAGE
    ampmoga [FILE ... | FOLDER] [GROUP=OPTION ...] [KEY=VALUE ...] [-m]

  EXAMPLES
    ampmoga                                    a built-in instance
    ampmoga orders.xlsx stop.seconds=10        a workbook, table or benchmark file
    ampmoga orders.xlsx plan.choose=shortest   which schedule to write out
    ampmoga orders.xlsx uncertainty=medium     plan for times that vary
    ampmoga instance=taillard instance.number=51 instance.draw_due_dates=true
    ampmoga instance=paper instance.jobs=50 algorithm=ampmoga seed=1 runs=30
    ampmoga instance=large stop.evaluations=1e6 hydra.run.dir=outputs/big
    ampmoga resume=outputs/big                 go on after Ctrl-C or a crash
    ampmoga resume=outputs/big stop.evaluations=5e6
    ampmoga -m algorithm=ampmoga,nsga2 instance.jobs=20,50
    ampmoga benchmarks/ stop.seconds_per_operation=0.03 report=true
    ampmoga experiment=paper                   the paper's whole study
    ampmoga --check-device                     test and time this computer's GPU

  MAIN SETTINGS
    stop.seconds, stop.evaluations, stop.patience
                     The first that is reached ends the search. With none, the
                     algorithm chooses a stop for the instance.
    stop.seconds_per_operation
                     A time limit for each run, per job and machine.
    instance.objective, focus
                     tardiness or flow_time; all effort on one objective.
    uncertainty.time_cv, .rework, .mtbf, .mttr, .factors
                     Plan for times that vary, rework, failures, or your own
                     scenarios. With uncertainty.search=false the report only
                     shows their effect.
    seed, runs       One batch of runs, with the seeds seed .. seed+runs-1.
    device, backend  auto, cpu, cuda or cuda:N; auto, torch, numba or triton.
    warm_start       Begin from an earlier run's folder, or its schedule. Jobs are
                     matched by name, and the report says what changed.
    first            Jobs that every order begins with, such as [PO-17,PO-3].
    reference        A front against which TensorBoard shows the IGD.
    plan.choose, plan.weights, plan.max_makespan
                     The point of the front that becomes the schedule.
    hydra.run.dir    The run's folder; by default a new one in outputs/. A run
                     that is there stays, unless overwrite=true.

  SWEEPS
    -m makes a job of every combination of the values between commas. Add
    hydra/launcher=joblib for all cores, or hydra/launcher=slurm_gpu for a cluster.
    Several files or a folder are a sweep too, and report=true ends it with tables.
    Running again into the same hydra.sweep.dir does only what is left.

  RESULTS
    report.html shows the front and its schedules, and front.csv lists them.
    ampmoga-plan FOLDER picks another schedule, ampmoga-report FOLDER compares
    runs, and tensorboard --logdir outputs draws their progress.

  GROUPS
  $APP_CONFIG_GROUPS
  ALL SETTINGS of the chosen groups (try: ampmoga instance=file algorithm=nsga2 --help)

  $CONFIG
  --cfg job prints only the settings, and --hydra-help lists Hydra's own flags.
