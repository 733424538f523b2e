/* Replays a case through one HPIPM workspace, with no Python between the ticks. */
#include "blasfeo.h"
#include "hpipm_d_ocp_qp_ipm.h"
#include "replay.h"

/* The default of 15 can be too few for a plant that saturates. */
enum { MAX_ITERATIONS = 100 };
/* A value of `warm_start`. The next, a hot start, calls the last tick's plan solved. */
enum { PRIMAL_AND_DUAL = 2 };

static void *zeroed(size_t bytes) {
    bytes = (bytes / 64 + 1) * 64;
    return memset(aligned_alloc(64, bytes), 0, bytes);
}

/* Moves a solution one stage earlier. The two ends have other sizes, and stay. */
static void shift(struct d_ocp_qp_sol *solution, int stages) {
    struct blasfeo_dvec *parts[] = {solution->ux, solution->pi, solution->lam, solution->t};
    for (int part = 0; part < 4; part++)
        for (struct blasfeo_dvec *v = parts[part] + 1; v < parts[part] + stages - 1; v++)
            blasfeo_dveccp(v->m, v + 1, 0, v, 0);
}

/* The job's vectors are those of the sparse form. `lower` and `upper` are a stage's limits on
   its inputs and then its states. The known state is eliminated, so stage 0 has none. */
int replay(Job *job, double *a, double *b, double *state_weight, double *input_weight,
           double *lower, double *upper, int stages) {
    int inputs = job->inputs, states = job->variables / stages - inputs, outcome = DONE;
    struct d_ocp_qp_dim sizes;
    struct d_ocp_qp qp;
    struct d_ocp_qp_sol solution;
    struct d_ocp_qp_ipm_arg settings;
    struct d_ocp_qp_ipm_ws work;
    void *memory[5];

    d_ocp_qp_dim_create(stages, &sizes, memory[0] = zeroed(d_ocp_qp_dim_memsize(stages)));
    for (int k = 0; k < stages; k++) {
        d_ocp_qp_dim_set_nu(k, inputs, &sizes);
        d_ocp_qp_dim_set_nbu(k, inputs, &sizes);
        d_ocp_qp_dim_set_nx(k + 1, states, &sizes);
        d_ocp_qp_dim_set_nbx(k + 1, states, &sizes);
    }
    d_ocp_qp_create(&sizes, &qp, memory[1] = zeroed(d_ocp_qp_memsize(&sizes)));
    int indices[inputs + states];
    for (int i = 0; i < inputs + states; i++) indices[i] = i;
    for (int k = 0; k < stages; k++) {
        if (k > 0) d_ocp_qp_set_A(k, a, &qp);
        d_ocp_qp_set_B(k, b, &qp);
        d_ocp_qp_set_R(k, input_weight, &qp);
        d_ocp_qp_set_idxbu(k, indices, &qp);
        d_ocp_qp_set_lbu(k, lower, &qp);
        d_ocp_qp_set_ubu(k, upper, &qp);
        d_ocp_qp_set_Q(k + 1, state_weight, &qp);
        d_ocp_qp_set_idxbx(k + 1, indices, &qp);
        d_ocp_qp_set_lbx(k + 1, lower + inputs, &qp);
        d_ocp_qp_set_ubx(k + 1, upper + inputs, &qp);
    }
    d_ocp_qp_sol_create(&sizes, &solution, memory[2] = zeroed(d_ocp_qp_sol_memsize(&sizes)));
    d_ocp_qp_ipm_arg_create(&sizes, &settings,
                            memory[3] = zeroed(d_ocp_qp_ipm_arg_memsize(&sizes)));
    d_ocp_qp_ipm_arg_set_default(SPEED_ABS, &settings);
    settings.iter_max = settings.stat_max = MAX_ITERATIONS;
    d_ocp_qp_ipm_ws_create(&sizes, &settings, &work,
                           memory[4] = zeroed(d_ocp_qp_ipm_ws_memsize(&sizes, &settings)));

    long long began = nanoseconds();
    for (int tick = 0; tick < job->ticks && outcome == DONE; tick++) {
        double *linear = job->linear + tick * job->variables, first[inputs];
        double *dynamics = job->lower + (tick + 1) * job->rows - stages * states;
        for (int k = 0; k < stages; k++) {
            d_ocp_qp_set_b(k, dynamics + k * states, &qp);
            d_ocp_qp_set_r(k, linear + k * inputs, &qp);
            d_ocp_qp_set_q(k + 1, linear + stages * inputs + k * states, &qp);
        }
        long long start = nanoseconds();
        d_ocp_qp_ipm_solve(&qp, &solution, &settings, &work);
        double seconds = seconds_since(start);

        int solved = work.status == SUCCESS;
        d_ocp_qp_sol_get_u(0, &solution, first);
        record(job, tick, seconds, solved, work.iter, first);
        settings.warm_start = solved && job->shift ? PRIMAL_AND_DUAL : 0;
        if (job->shift) shift(&solution, stages);
        if (seconds_since(began) > job->patience) outcome = GAVE_UP;
    }
    for (int i = 0; i < 5; i++) free(memory[i]);
    return outcome;
}
