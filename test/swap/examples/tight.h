/* Makes an example its own reference: tight.c gets its calls that set tolerances. */
#define ARKStepSStolerances tight_ARKStepSStolerances
#define ARKStepSVtolerances tight_ARKStepSVtolerances
#define ERKStepSStolerances tight_ERKStepSStolerances
#define ARKodeSStolerances tight_ARKodeSStolerances
#define ARKodeSVtolerances tight_ARKodeSVtolerances
#define CVodeSStolerances tight_CVodeSStolerances
#define CVodeSVtolerances tight_CVodeSVtolerances
#define ARKStepSetMaxNumSteps tight_no_limit
#define ERKStepSetMaxNumSteps tight_no_limit
#define ARKodeSetMaxNumSteps tight_no_limit
#define CVodeSetMaxNumSteps tight_no_limit
