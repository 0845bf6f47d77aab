:- module(safe_unify_load,
          [ sound_unification/0,
            sound_unification/1,        % +Options
            load_sound/2                % :File, +Options
          ]).
:- set_module(base(system)).
:- use_module('../debugging/backtraces').
:- use_module(cyclic_warning).
:- use_module(directives).
:- use_module('../debugging/errors', []).
:- use_module(options).
:- use_module('../host/predicates').
:- use_module(sound_files).
:- use_module('../debugging/tracer', []).
:- use_module(validity).
:- use_module('../host/wrappers').

/** <module> Load a file soundly

    :- use_module(library(safe_unify)).
    :- sound_unification.

    wrap(X, f(X)).

    ?- wrap(X, X).
    false.

The clauses are compiled as usual. This module watches the loader, so that each predicate is sound
from its first clause on, however the load ends.
*/

:- meta_predicate load_sound(:, +).

%   requested(?File, ?Options): load_sound/2 has loaded File, so make/0 must too.
:- dynamic requested/2.

%   inheriting(?File, ?Options): load_sound/2 is loading File.
:- thread_local inheriting/2.
:- volatile inheriting/2.

:- dynamic is_watching_loads/0.
:- volatile is_watching_loads/0.

:- public begin_file/1, commit/2, end_file/1, load_compiled/1, needs_source/1, declared/2,
          unloaded/1.

%!  sound_unification is det.
%!  sound_unification(+Options:list) is det.
%
%   As a directive: every predicate defined in the rest of this file gives the answers that it
%   would give under the flag `occurs_check=true`, from wherever it is called. Options:
%
%     - on_cycle(+Action)
%       `fail` (default), or `error` to raise `occurs_check(Var, Term)`.
%     - entry(+Head)
%       A call to plan for at load time. Each argument is `ground`, `fresh`, `linear` or `any`.
%     - audit(+Boolean)
%       Run the skipped checks anyway, and raise an error if one would have fired.

sound_unification :-
    sound_unification([]).

sound_unification(Options) :-
    (   source_being_loaded(File)
    ->  watch_loads,
        unsettle_if_reloading(File),
        % A mistake in the options must not leave the file unsound.
        start_sound_file(File, []),
        % The .qlf file that loads this pack ends where no wrapper sees it.
        initialization(safe_unify_sound_files:finish_sound_file(File)),
        must_be_sound_options(Options),
        start_sound_file(File, Options)
    ;   must_be_sound_options(Options),
        throw(error(context_error(nodirective, sound_unification(Options)),
                    context(_, 'use load_sound/2 to load a file soundly')))
    ).

%!  load_sound(:File, +Options:list) is det.
%
%   Loads File as if it began with sound_unification/1, and likewise the files that it loads,
%   except libraries. They stay sound when they are loaded again, until unload_file/1.

load_sound(Qualified, Options) :-
    strip_module(Qualified, Module, Specification),
    must_be_sound_options(Options),
    source_path(Specification, File),
    watch_loads,
    request(File, Options),
    findall(Option, ( '$member'(Option, Options), Option \= entry(_) ), Inherited),
    setup_call_cleanup(asserta(inheriting(File, Inherited), Reference),
                       load_files(Module:File, []),
                       erase(Reference)),
    adopt_loaded_by([File], [File], Inherited).

% use_module/1 passes over a file that was loaded before.
adopt_loaded_by([], _, _).
adopt_loaded_by([Parent|Parents], Seen, Options) :-
    findall(File,
            ( loads(Parent, File), \+ memberchk(File, Seen), \+ is_library_file(File) ),
            Found),
    sort(Found, Files),
    forall(( '$member'(File, Files), needs_options(File, Options) ),
           ( request(File, Options), adopt_sound_file(File, Options) )),
    '$append'(Files, Parents, Next),
    '$append'(Files, Seen, Known),
    adopt_loaded_by(Next, Known, Options).

loads(Parent, File) :-
    clause(system:'$load_context_module'(File, _, _), true, Reference),
    '$get_clause_attribute'(Reference, owner, Parent).

needs_options(File, Options) :-
    \+ is_loading_sound_file(File),
    (   requested(File, Earlier)
    ->  Earlier \== Options
    ;   \+ is_sound_file(File)
    ).

source_path(Specification, File) :-
    (   absolute_file_name(Specification, File,
                           [ extensions([pl, prolog, '', qlf]), access(read), file_errors(fail),
                             solutions(all)
                           ]),
        exists_file(File)
    ->  true
    ;   throw(error(existence_error(source_sink, Specification),
                    context(load_sound/2, 'check the name, and that the file is readable')))
    ).

request(File, Options) :-
    retractall(requested(File, _)),
    assertz(requested(File, Options)).

wanted_options(File, Options) :-
    (   inheriting(Top, Inherited)
    ->  true
    ;   Top = File
    ),
    (   Top \== File,
        \+ is_library_file(File)
    ->  Options = Inherited
    ;   requested(File, Options)
    ->  true
    ).

is_library_file(File) :-
    library_root(Directory),
    atom_concat(Directory, /, Prefix),
    sub_atom(File, 0, _, _, Prefix),
    !.

library_root(Directory) :-
    current_prolog_flag(home, Directory).
library_root(Directory) :-
    module_property(safe_unify_load, file(File)),
    file_directory_name(File, Folder),
    file_directory_name(Folder, Directory).
library_root(Directory) :-
    absolute_file_name(library(.), Directory,
                       [file_type(directory), solutions(all), file_errors(fail)]).

watch_loads :-
    is_watching_loads,
    !.
watch_loads :-
    with_mutex(safe_unify_load,
               (   is_watching_loads
               ->  true
               ;   forall(loader_wrapper(Head, Wrapped, Body), wrap_built_in(Head, Wrapped, Body)),
                   watch_definitions,
                   watch_backtraces,
                   assertz(is_watching_loads)
               )).

loader_wrapper('$start_consult'(File, _), Wrapped,
               ( Wrapped, safe_unify_load:begin_file(File) )).
loader_wrapper('$record_clause'(Clause, File, _), Wrapped,
               ( Wrapped, safe_unify_sound_files:note_clause(File, Clause) )).
loader_wrapper('$record_clause'(Clause, File, _, _), Wrapped,
               ( Wrapped, safe_unify_sound_files:note_clause(File, Clause) )).
loader_wrapper('$end_consult'(File), Wrapped,
               ( safe_unify_load:commit(File, Wrapped), safe_unify_load:end_file(File) )).
loader_wrapper('$fixup_reconsult'(File), Wrapped,
               safe_unify_load:commit(File, Wrapped)).
loader_wrapper('$set_pi_attr'(Indicator, Attribute, _), Wrapped,
               ( Wrapped, safe_unify_load:declared(Indicator, Attribute) )).
loader_wrapper('$qlf_file'(_, Source, Chosen, Mode, Options), Wrapped,
               (   \+ memberchk(stream(_), Options),
                   safe_unify_load:needs_source(Source)
               ->  Chosen = Source,
                   Mode = compile
               ;   Wrapped
               )).
loader_wrapper('$qlf_load'(_, _), Wrapped,
               ( context_module(Module), safe_unify_load:load_compiled(Module:Wrapped) )).
loader_wrapper('$unload_file'(File), Wrapped,
               ( Wrapped, safe_unify_load:unloaded(File) )).

% A .qlf file does not depend on how this process was asked to load its source.
begin_file(File) :-
    unsettle_if_reloading(File),
    (   '$compilation_mode'(database)
    ->  start_if_wanted(File)
    ;   true
    ).

start_if_wanted(File) :-
    (   wanted_options(File, Options)
    ->  request(File, Options),
        start_sound_file(File, Options)
    ;   true
    ).

% A reload takes effect here.
commit(File, Commit) :-
    (   '$source_file_property'(File, reloading, true)
    ->  findall(Predicate, has_clauses_again(File, Predicate), Predicates),
        keeping_wrappers(Predicates, Commit)
    ;   call(Commit)
    ).

% This comes after every load of a source, also one that was cut short.
end_file(File) :-
    (   is_loading_sound_file(File)
    ->  finish_sound_file(File)
    ;   finish_plain_file(File)
    ),
    watch_backtraces.

% The directives of a .qlf file would run before its predicates are sound.
needs_source(File) :-
    \+ file_name_extension(_, qlf, File),
    wanted_options(File, _),
    access_file(File, read).

load_compiled(Goal) :-
    findall(File-Count, load_count(File, Count), Before),
    call_cleanup(once(Goal),
                 forall(( load_count(File, Count), \+ memberchk(File-Count, Before) ),
                        end_compiled(File))).

load_count(File, Count) :-
    source_file(File),
    '$source_file_property'(File, load_count, Count).

% A file with the directive may have had its end before its reload took effect.
end_compiled(File) :-
    (   is_loading_sound_file(File)
    ->  finish_sound_file(File)
    ;   has_ended(File)
    ->  renew_sound_file(File)
    ;   wanted_options(File, Options)
    ->  request(File, Options),
        adopt_sound_file(File, Options)
    ;   end_file(File)
    ).

declared(Indicator, Attribute) :-
    (   Attribute == (thread_local)
    ->  '$pi_head'(Indicator, Head),
        note_thread_local(Head)
    ;   memberchk(Attribute, [dynamic, det, transparent, multifile])
    ->  recheck_named(Indicator)
    ;   true
    ).

unloaded(File) :-
    retractall(requested(File, _)),
    finish_plain_file(File),
    check_proofs.

% A saved state holds no wrapper.
restore :-
    (   is_sound_file(_)
    ->  watch_loads
    ;   true
    ).

:- initialization(restore, restore_state).

% Succeeds only for a directive that must be rewritten.
observe(File, (:- Goal), Expanded) =>
    sound_directive(File, Goal, Expanded).
observe(File, (?- Goal), Expanded) =>
    sound_directive(File, Goal, Expanded).
observe(File, end_of_file, _) =>
    record_catch_up(File),
    fail.
observe(_, Clause, _) =>
    warn_if_never_finite(Clause),
    fail.

is_directive((:- _)).
is_directive((?- _)).

expand(Term, Expanded) :-
    (   is_directive(Term)
    ->  check_proofs_if_changed
    ;   true
    ),
    is_loading_sound_file(_),
    prolog_load_context(source, File),
    is_loading_sound_file(File),
    \+ current_prolog_flag(xref, true),
    observe(File, Term, Expanded).

:- multifile system:term_expansion/4.
:- dynamic system:term_expansion/4.

system:term_expansion(Term, _, Expanded, _) :-
    is_watching_loads,
    nonvar(Term),
    expand(Term, Expanded).
