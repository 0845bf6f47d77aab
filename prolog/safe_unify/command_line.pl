:- module(safe_unify_command_line,
          [ run_command/2               % +Arguments, -Status
          ]).
:- set_module(base(system)).
:- use_module(library(ansi_term), []).
:- use_module(library(apply), [foldl/4, foldl/5, include/3, maplist/3]).
:- use_module(library(error), [is_of_type/2]).
:- use_module(library(lists), [append/2, list_to_set/2, member/2, numlist/3]).
:- use_module(library(main), [argv_options/4]).
:- use_module(library(option), [option/2, option/3]).
:- use_module(library(readutil), [read_file_to_terms/3]).
:- use_module(guard/options, [must_be_sound_options/1]).
:- use_module(check/report_text, [message_text/2, printable/2, report_messages/3]).
:- use_module(check/report_json, [report_json/2, write_json/1]).
:- autoload('export/export', [export_file/3, export_text/3]).
:- autoload('check/report', [program_report/3]).
:- autoload('check/sites', [defines_entry/2, read_program/3]).

/** <module> The `safe_unify` command
*/

:- public opt_type/3.

opt_type(entry, entry, string).
opt_type(on_cycle, on_cycle, oneof([fail, error])).
opt_type(encoding, encoding, atom).
opt_type(format, format, oneof([text, json])).
opt_type(deny, deny, oneof([kept, witnessed, 'never-finite'])).
opt_type(explain, explain, boolean).
opt_type(witness_steps, witness_steps, nonneg).
opt_type(proofs, proofs, boolean).
opt_type(output, output, atom).
opt_type(o, output, atom).
opt_type(version, version, boolean).

usage("Usage: safe_unify check [OPTION]... FILE_OR_DIRECTORY...
       safe_unify export [OPTION]... FILE -o OUT

check   shows which unifications keep their occurs check, and why. It runs no goal of the file.
export  writes a sound program that needs neither this pack nor the flag occurs_check.

Options of both:
  --entry=HEAD         A call to analyse, such as 'parse(ground, fresh)'. Each argument is
                       ground, fresh, linear or any. Repeatable. Default: any call from outside.
  --encoding=NAME      For files that mark or declare none. Default: utf8.

Options of check:
  --format=text|json   Default: text.
  --deny=FINDING       Exit with 1 if there is one: kept, witnessed or never-finite. Repeatable.
  --proofs             Show the sites without a check too, each with its proof.
  --explain            Look for witnesses and remedies. On for files, off for directories.
  --no-explain
  --witness-steps=N    The budget of the search for witnesses in each file. Default: 200000.
  --on-cycle=fail|error

Options of export:
  -o, --output=OUT     The file to write, or - for the standard output.

  -h, --help           Show this text.
  --version            Show the version.

Exit status: 0; 1 for a denied finding or a refused export; 2 for bad use or unreadable input.
").

%!  run_command(+Arguments:list(atom), -Status:integer) is det.
%
%   Does what the command line Arguments ask. Status is the exit status.

run_command(Arguments, 0) :-
    % library(main) would print a text of its own, to the standard error.
    member(Argument, Arguments),
    memberchk(Argument, ['--help', '-h', '-?']),
    !,
    usage(Text),
    write(Text).
run_command(Arguments, Status) :-
    catch(( argv_options(Arguments, Positional, Options, []),
            command(Positional, Options, Status),
            flush_output
          ),
          error(Formal, Context),
          complain(error(Formal, Context), Status)).

complain(error(Formal, Context), Status) :-
    (   Formal = export_refused(_)
    ->  Status = 1,
        print_lines(user_error, error(Formal, Context))
    ;   Formal = io_error(write, user_output), Context = context(_, 'Broken pipe')
    ->  Status = 2
    ;   Status = 2,
        error_text(error(Formal, Context), Text),
        printable(Text, Printable),
        format(user_error, "safe_unify: ~w~n", [Printable]),
        (   ( Formal = usage(_, _) ; Formal = opt_error(_) )
        ->  format(user_error, "Try `safe_unify --help`.~n", [])
        ;   true
        )
    ).

error_text(error(usage(Format, Arguments), _), Text) =>
    format(string(Text), Format, Arguments).
error_text(error(Formal, context(_, Remark)), Text) =>
    message_text(error(Formal, context(_, Remark)), Text).
error_text(Error, Text) =>
    message_text(Error, Text).

bad_use(Format, Arguments) :-
    throw(error(usage(Format, Arguments), _)).

command(_, Options, Status), option(version(true), Options) =>
    pack_version(Version),
    format("safe_unify ~w~n", [Version]),
    Status = 0.
command([check, Path|Paths], Options, Status) =>
    refuse_options(check, [output], Options),
    check([Path|Paths], Options, Status).
command([export, File], Options, Status), option(output(Out), Options) =>
    refuse_options(export, [format, deny, explain, witness_steps, proofs], Options),
    analysis_options(Options, Analysis),
    (   Out == (-)
    ->  export_text(File, Analysis, Text),
        set_stream(user_output, encoding(utf8)),
        write(Text)
    ;   export_file(File, Out, Analysis)
    ),
    Status = 0.
command([check], _, _) => bad_use("check needs a file or a directory", []).
command([export|_], _, _) => bad_use("export needs one file, and -o OUT", []).
command([Other|_], _, _) => bad_use("~w is no command: use check or export", [Other]).
command([], _, _) => bad_use("give a command: check or export", []).

refuse_options(Command, Names, Options) :-
    forall(( member(Option, Options), functor(Option, Name, _), memberchk(Name, Names) ),
           bad_use("~w has no option --~w", [Command, Name])).

pack_version(Version) :-
    module_property(safe_unify_command_line, file(Here)),
    absolute_file_name('../../pack.pl', File, [relative_to(Here)]),
    read_file_to_terms(File, Terms, []),
    memberchk(version(Version), Terms).

analysis_options(Options, Analysis) :-
    findall(Option, analysis_option(Options, Option), Analysis).

analysis_option(Options, entry(Head)) :-
    member(entry(Text), Options),
    (   catch(term_string(Head, Text, [quasi_quotations([])]), error(syntax_error(_), _), fail),
        ground(Head)
    ->  must_be_sound_options([entry(Head)])
    ;   bad_use("--entry takes a term such as 'parse(ground, fresh)', not ~q", [Text])
    ).
analysis_option(Options, on_cycle(Action)) :-
    option(on_cycle(Action), Options).
analysis_option(Options, encoding(Encoding)) :-
    option(encoding(Encoding), Options),
    (   is_of_type(encoding, Encoding)
    ->  true
    ;   bad_use("~w is no encoding: try utf8, iso_latin_1 or utf16le", [Encoding])
    ).

check(Paths, Options, Status) :-
    analysis_options(Options, Analysis),
    (   option(explain(Explain), Options)
    ->  (   Explain == false, memberchk(deny(witnessed), Options)
        ->  bad_use("--deny=witnessed needs the search that --no-explain turns off", [])
        ;   true
        )
    ;   member(Path, Paths), exists_directory(Path), \+ memberchk(deny(witnessed), Options)
    ->  Explain = false
    ;   Explain = true
    ),
    maplist(source_files, Paths, Lists),
    append(Lists, Listed),
    list_to_set(Listed, Files),
    length(Files, Count),
    option(format(Format), Options, text),
    Run = run{format:Format, analysis:Analysis, options:[explain(Explain)|Options], count:Count},
    begin(Format),
    get_time(Start),
    numlist(1, Count, Numbers),
    foldl(check_file(Run), Files, Numbers,
          tally{counts:counts{safe:0, kept:0, unreachable:0, witnessed:0}, status:0, used:[],
                shown:Start},
          Tally),
    end(Format, Count, Tally.counts),
    forall(( member(entry(Head), Analysis), \+ memberchk(entry(Head), Tally.used) ),
           bad_use("no file defines the entry ~q", [Head])),
    Status = Tally.status.

% A directory without sources stands for itself, to be reported in its turn.
source_files(Path, Files) :-
    (   exists_directory(Path),
        findall(File, directory_source(Path, File), Found),
        Found \== []
    ->  Files = Found
    ;   Files = [Path]
    ).

directory_source(Directory, File) :-
    (   catch(directory_files(Directory, Names0), error(_, _), fail)
    ->  msort(Names0, Names),
        member(Name, Names),
        \+ sub_atom(Name, 0, _, _, '.'),
        atomic_list_concat([Directory, Name], /, Path),
        (   exists_directory(Path)
        ->  \+ read_link(Path, _, _),
            directory_source(Path, File)
        ;   file_name_extension(_, Extension, Name),
            downcase_atom(Extension, Lower),
            memberchk(Lower, [pl, prolog]),
            File = Path
        )
    ;   File = Directory
    ).

check_file(Run, File, Number, Tally0, Tally) :-
    progress(Number, Run.count, Tally0.shown, Shown),
    catch(file_report(File, Run, Used, Report),
          error(Formal, Context),
          failure_report(File, error(Formal, Context), Used, Report)),
    clear_progress,
    show(Run.format, Number, Report, Run.options),
    report_status(Report, Run.options, Own),
    Status is max(Own, Tally0.status),
    dict_pairs(Report.counts, _, Pairs),
    foldl(add_count, Pairs, Tally0.counts, Counts),
    append([Used, Tally0.used], AllUsed),
    Tally = tally{counts:Counts, status:Status, used:AllUsed, shown:Shown}.

add_count(Key-Count, Counts0, Counts0.put(Key, Sum)) :-
    Sum is Counts0.Key + Count.

file_report(Directory, _, _, _) :-
    exists_directory(Directory),
    bad_use("This directory has no readable .pl file", []).
file_report(File, Run, Used, Report) :-
    read_program(File, Run.analysis, Program),
    include(applies_to(Program), Run.analysis, Used),
    findall(Option, ( member(Option, Run.options), Option \= entry(_) ), Others),
    append([Used, Others], Options),
    program_report(Program, Options, Report).

applies_to(Program, entry(Head)) => defines_entry(Program, Head).
applies_to(_, _) => true.

failure_report(File, Error, [], Report) :-
    (   Error = error(existence_error(source_sink, File), _)
    ->  Text = "There is no such file"
    ;   error_text(Error, Text)
    ),
    Report = report{file:File, entries:[], problems:[problem(error, File:1:1, failure(Text))],
                    never_finite:[], sites:[],
                    counts:counts{safe:0, kept:0, unreachable:0, witnessed:0}}.

report_status(Report, Options, Status) :-
    (   memberchk(problem(error, _, _), Report.problems)
    ->  Status = 2
    ;   member(deny(Finding), Options),
        has_finding(Finding, Report)
    ->  Status = 1
    ;   Status = 0
    ).

has_finding(kept, Report) :- Report.counts.kept > 0.
has_finding(witnessed, Report) :- Report.counts.witnessed > 0.
has_finding('never-finite', Report) :- Report.never_finite \== [].

begin(text).
begin(json) :-
    set_stream(user_output, encoding(utf8)),
    pack_version(Version),
    format('{"version":"~w","files":[~n', [Version]).

show(text, _, Report, Options) :-
    report_messages(Report, Options, Messages),
    forall(member(Message, Messages),
           (   Message = safe_unify(problem(_, _, _))
           ->  flush_output,
               print_lines(user_error, Message)
           ;   Message = safe_unify(summary(_, _)),
               memberchk(problem(_, _, failure(_)), Report.problems)
           ->  true
           ;   print_lines(user_output, Message)
           )).
show(json, Number, Report, _) :-
    ( Number > 1 -> format(",~n") ; true ),
    report_json(Report, Value),
    write_json(Value).

end(text, Files, Counts) :-
    (   Files > 1
    ->  print_lines(user_output, safe_unify(total(Files, Counts)))
    ;   true
    ).
end(json, _, Counts) :-
    dict_pairs(Counts, _, Pairs),
    format('~n],"summary":'),
    write_json(object(Pairs)),
    format('}~n').

print_lines(Stream, Message) :-
    once(phrase(prolog:translate_message(Message), Lines)),
    (   stream_property(Stream, tty(true)),
        \+ ( getenv('NO_COLOR', Value), Value \== '' )
    ->  Shown = Lines
    ;   maplist(without_colour, Lines, Shown)
    ),
    print_message_lines(Stream, '', Shown).

without_colour(ansi(_, Format, Arguments), Plain) => Plain = Format-Arguments.
without_colour(Element, Plain) => Plain = Element.

% A terminal gets one line that is rewritten. A log gets a line now and then.
progress(Number, Count, Shown0, Shown) :-
    get_time(Now),
    (   stream_property(user_error, tty(true))
    ->  ( Count > 1 -> format(user_error, "Checking file ~D of ~D", [Number, Count]) ; true ),
        Shown = Shown0
    ;   Now - Shown0 > 5
    ->  format(user_error, "Checking file ~D of ~D~n", [Number, Count]),
        Shown = Now
    ;   Shown = Shown0
    ),
    flush_output(user_error).

clear_progress :-
    (   stream_property(user_error, tty(true))
    ->  format(user_error, "\r~*c\r", [40, 0'\s]),
        flush_output(user_error)
    ;   true
    ).
