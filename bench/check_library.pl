:- module(check_library, [check_library/0]).
:- use_module(library(apply), [maplist/2]).
:- use_module(library(filesex), [directory_member/3]).
:- use_module(library(http/json), [json_read_dict/2]).
:- use_module(library(lists), [member/2]).
:- use_module(library(process), [process_create/3]).
:- use_module(library(prolog_xref), [xref_source/2]).
:- use_module('../prolog/safe_unify/command_line', [run_command/2]).

/** <module> `safe_unify check` over the installed library, against cross-referencing it

Cross-referencing gets a process of its own, so that neither finds the other's libraries or data.
*/

%!  check_library is det.
%
%   Prints the ratio of the two CPU times, and the share of sites proved safe. A directory named
%   on the command line is used in place of the library.

check_library :-
    (   current_prolog_flag(argv, [Directory])
    ->  true
    ;   absolute_file_name(swi(library), Directory, [file_type(directory)])
    ),
    cpu_seconds(check_as_json(Directory, Text), Checking),
    setup_call_cleanup(open_string(Text, In), json_read_dict(In, Json), close(In)),
    cross_referencing_seconds(Directory, Referencing),
    Ratio is Checking / Referencing,
    length(Json.files, Count),
    format("~D files: check ~2f s, cross-referencing ~2f s, ratio ~2f (target: at most 5)~n",
           [Count, Checking, Referencing, Ratio]),
    _{safe:Safe, kept:Kept, unreachable:Unreachable} :< Json.summary,
    Share is 100 * Safe / max(1, Safe + Kept),
    format("sites: ~D safe, ~D kept, ~D unreachable; ~1f% of those reached are proved safe~n",
           [Safe, Kept, Unreachable, Share]),
    forall(( member(Report, Json.files),
             once(( member(Problem, Report.problems), Problem.severity == "error" ))
           ),
           format("not read in full: ~w:~d: ~w~n", [Problem.file, Problem.line, Problem.message])).

check_as_json(Directory, Text) :-
    with_output_to(string(Text), run_command([check, '--format=json', Directory], _)).

cross_referencing_seconds(Directory, Seconds) :-
    current_prolog_flag(executable, Prolog),
    module_property(check_library, file(Here)),
    format(atom(Goal), 'check_library:time_cross_referencing(~q)', [Directory]),
    setup_call_cleanup(
        process_create(Prolog, ['-f', none, '--no-packs', '-g', Goal, '-t', halt, Here],
                       [stdout(pipe(Out)), stderr(null)]),
        read_term(Out, Seconds, []),
        close(Out)).

:- public time_cross_referencing/1.

time_cross_referencing(Directory) :-
    findall(File, directory_member(Directory, File, [recursive(true), extensions([pl])]), Files),
    cpu_seconds(maplist(cross_reference, Files), Seconds),
    format("~q.~n", [Seconds]).

cross_reference(File) :-
    catch(xref_source(File, [silent(true)]), error(_, _), true).

:- meta_predicate cpu_seconds(0, -).

cpu_seconds(Goal, Seconds) :-
    statistics(process_cputime, Start),
    once(Goal),
    statistics(process_cputime, End),
    Seconds is End - Start.
