/* The only code that touches R's API.
 *
 * R leaves a function by longjmp after an error or an interrupt, which must never cross a Rust
 * frame. So the arguments are unpacked before Rust starts, and all that Rust asks of R goes through
 * guarded(), which holds a jump back until Rust has returned. rust/src/bridge.rs is the other half.
 */

#include <setjmp.h>
#include <string.h>
#ifndef _WIN32
#include <pthread.h>
#include <signal.h>
#endif

#define R_NO_REMAP
#include <R.h>
#include <R_ext/Rdynload.h>
#include <Rinternals.h>

enum type { NONE, LOGICALS, INTEGERS, DOUBLES, STRINGS, BYTES, LIST, TABLE, OTHER };

/* `data` points to `length` ints, doubles, UTF-8 strings, bytes or values, or to one open table. */
struct value {
    int type;
    const char *name;
    size_t length;
    const void *data;
};

struct session {
    SEXP respond, jump, result, answer;
    PROTECT_INDEX result_index, answer_index;
    int jumped;
#ifndef _WIN32
    sigset_t r_mask;
#endif
};

void fixmat_rust_call(struct session *session, const char *function, const struct value *arguments);
void fixmat_rust_release(const void *table);

static SEXP table_tag(void) { return Rf_install("fixmat_table"); }

static int is_table(SEXP x) { return TYPEOF(x) == EXTPTRSXP && R_ExternalPtrTag(x) == table_tag(); }

static void release(SEXP table) {
    void *open = R_ExternalPtrAddr(table);
    R_ClearExternalPtr(table);
    if (open) fixmat_rust_release(open);
}

/* The result borrows from `x`, and from memory that R frees when the call ends. */
static struct value from_r(SEXP x, const char *name) {
    struct value value = {OTHER, name, 0, NULL};
    R_CheckStack();
    if (is_table(x)) {
        /* A table that was closed, or saved and loaded, has no address. */
        value.data = R_ExternalPtrAddr(x);
        value.type = value.data ? TABLE : NONE;
        return value;
    }
    /* The numbers inside a factor or a date are not what it stands for. */
    if (Rf_isObject(x) && TYPEOF(x) != STRSXP) return value;
    size_t length = Rf_isVector(x) ? (size_t)XLENGTH(x) : 0;
    switch (TYPEOF(x)) {
    case NILSXP: return (struct value){NONE, name, 0, NULL};
    case LGLSXP: return (struct value){LOGICALS, name, length, LOGICAL_RO(x)};
    case INTSXP: return (struct value){INTEGERS, name, length, INTEGER_RO(x)};
    case REALSXP: return (struct value){DOUBLES, name, length, REAL_RO(x)};
    case RAWSXP: return (struct value){BYTES, name, length, RAW_RO(x)};
    case STRSXP: {
        const char **strings = (const char **)R_alloc(length, sizeof *strings);
        for (size_t i = 0; i < length; i++) {
            if (STRING_ELT(x, i) == NA_STRING) return value;
            strings[i] = Rf_translateCharUTF8(STRING_ELT(x, i));
        }
        return (struct value){STRINGS, name, length, strings};
    }
    case VECSXP: {
        struct value *items = (struct value *)R_alloc(length, sizeof *items);
        SEXP names = PROTECT(Rf_getAttrib(x, R_NamesSymbol));
        for (size_t i = 0; i < length; i++) {
            const char *tag = Rf_isNull(names) ? "" : CHAR(STRING_ELT(names, i));
            items[i] = from_r(VECTOR_ELT(x, i), tag);
        }
        UNPROTECT(1);
        return (struct value){LIST, name, length, items};
    }
    default: return value;
    }
}

static SEXP to_r(const struct value *value) {
    size_t length = value->length;
    SEXP x;
    switch (value->type) {
    case LOGICALS:
        x = PROTECT(Rf_allocVector(LGLSXP, length));
        if (length) memcpy(LOGICAL(x), value->data, length * sizeof(int));
        break;
    case INTEGERS:
        x = PROTECT(Rf_allocVector(INTSXP, length));
        if (length) memcpy(INTEGER(x), value->data, length * sizeof(int));
        break;
    case DOUBLES:
        x = PROTECT(Rf_allocVector(REALSXP, length));
        if (length) memcpy(REAL(x), value->data, length * sizeof(double));
        break;
    case STRINGS: {
        const char *const *strings = value->data;
        x = PROTECT(Rf_allocVector(STRSXP, length));
        for (size_t i = 0; i < length; i++) SET_STRING_ELT(x, i, Rf_mkCharCE(strings[i], CE_UTF8));
        break;
    }
    case LIST: {
        const struct value *items = value->data;
        x = PROTECT(Rf_allocVector(VECSXP, length));
        SEXP names = PROTECT(Rf_allocVector(STRSXP, length));
        for (size_t i = 0; i < length; i++) {
            SET_VECTOR_ELT(x, i, to_r(&items[i]));
            SET_STRING_ELT(names, i, Rf_mkCharCE(items[i].name, CE_UTF8));
        }
        if (length && *items[0].name) Rf_setAttrib(x, R_NamesSymbol, names);
        UNPROTECT(1);
        break;
    }
    case TABLE:
        x = PROTECT(R_MakeExternalPtr((void *)value->data, table_tag(), R_NilValue));
        R_RegisterCFinalizerEx(x, release, FALSE);
        break;
    default: return R_NilValue;
    }
    UNPROTECT(1);
    return x;
}

#ifdef _WIN32
/* There, Ctrl-C only sets a flag that R looks at later. */
static void block_signals(struct session *session) { (void)session; }
static void unblock_signals(struct session *session) { (void)session; }
#else
/* R's signal handlers must run on R's thread, and some of them jump. Rust runs with their signals
 * blocked, and the threads that it starts inherit that. */
static void block_signals(struct session *session) {
    static const int handled[] = {SIGINT, SIGCHLD, SIGPIPE, SIGPROF, SIGUSR1, SIGUSR2};
    sigset_t blocked;
    sigemptyset(&blocked);
    for (size_t i = 0; i < sizeof handled / sizeof *handled; i++) sigaddset(&blocked, handled[i]);
    pthread_sigmask(SIG_BLOCK, &blocked, &session->r_mask);
}

static void unblock_signals(struct session *session) {
    pthread_sigmask(SIG_SETMASK, &session->r_mask, NULL);
}
#endif

struct request {
    struct session *session;
    const struct value *value;
    size_t length;
    void *answer;
    SEXP (*serve)(struct request *);
};

static SEXP start(void *data) {
    struct request *request = data;
    unblock_signals(request->session);
    return request->serve(request);
}

static void come_back(void *place, Rboolean jumping) {
    if (jumping) longjmp(*(jmp_buf *)place, 1);
}

/* Serves the request, and returns 0 if R wants to jump, now or since an earlier one. */
static int guarded(struct request *request) {
    struct session *session = request->session;
    jmp_buf place;
    if (session->jumped) return 0;
    if (setjmp(place)) {
        session->jumped = 1;
    } else {
        R_UnwindProtect(start, request, come_back, &place, session->jump);
    }
    block_signals(session);
    return !session->jumped;
}

static SEXP check(struct request *request) {
    (void)request;
    R_CheckUserInterrupt();
    return R_NilValue;
}

int fixmat_r_check(struct session *session) {
    return guarded(&(struct request){session, NULL, 0, NULL, check});
}

static SEXP ask(struct request *request) {
    SEXP message = PROTECT(to_r(request->value));
    SEXP call = PROTECT(Rf_lang2(request->session->respond, message));
    struct session *session = request->session;
    REPROTECT(session->answer = Rf_eval(call, R_GlobalEnv), session->answer_index);
    if (request->answer) *(struct value *)request->answer = from_r(session->answer, "");
    UNPROTECT(2);
    return R_NilValue;
}

/* Passes a list to the session's R function. Its `answer`, if one is wanted, lasts until the next. */
int fixmat_r_ask(struct session *session, const struct value *list, struct value *answer) {
    return guarded(&(struct request){session, list, 0, answer, ask});
}

static SEXP give(struct request *request) {
    struct session *session = request->session;
    REPROTECT(session->result = to_r(request->value), session->result_index);
    return R_NilValue;
}

/* Makes `value` the call's result. */
int fixmat_r_give(struct session *session, const struct value *value) {
    return guarded(&(struct request){session, value, 0, NULL, give});
}

static SEXP give_array(struct request *request) {
    struct session *session = request->session;
    SEXP shape = PROTECT(to_r(request->value));
    REPROTECT(session->result = Rf_allocVector(INTSXP, request->length), session->result_index);
    Rf_setAttrib(session->result, R_DimSymbol, VECTOR_ELT(shape, 0));
    Rf_setAttrib(session->result, R_DimNamesSymbol, VECTOR_ELT(shape, 1));
    request->answer = INTEGER(session->result);
    UNPROTECT(1);
    return R_NilValue;
}

/* Makes an integer array the call's result, and returns its cells for the caller to fill, or NULL.
 * `shape` is a list of its dim and dimnames. */
int *fixmat_r_give_array(struct session *session, const struct value *shape, size_t length) {
    struct request request = {session, shape, length, NULL, give_array};
    return guarded(&request) ? request.answer : NULL;
}

static SEXP call_rust(SEXP function, SEXP arguments, SEXP respond) {
    const char *name = CHAR(Rf_asChar(function));
    struct value unpacked = from_r(arguments, "");
    struct session session = {.respond = respond, .result = R_NilValue, .answer = R_NilValue};
    session.jump = PROTECT(R_MakeUnwindCont());
    PROTECT_WITH_INDEX(session.result, &session.result_index);
    PROTECT_WITH_INDEX(session.answer, &session.answer_index);
    block_signals(&session);
    fixmat_rust_call(&session, name, &unpacked);
    unblock_signals(&session);
    if (session.jumped) R_ContinueUnwind(session.jump);
    UNPROTECT(3);
    return session.result;
}

static SEXP close_table(SEXP table) {
    if (is_table(table)) release(table);
    return R_NilValue;
}

void R_init_fixmat(DllInfo *library) {
    static const R_CallMethodDef routines[] = {
        {"call_rust", (DL_FUNC)&call_rust, 3},
        {"close_table", (DL_FUNC)&close_table, 1},
        {NULL, NULL, 0},
    };
    R_registerRoutines(library, NULL, routines, NULL, NULL);
    R_useDynamicSymbols(library, FALSE);
}
