:- module(safe_unify_source_tools,
          [ occur_check_sites/3,        % :File, -Sites, +Options
            occur_check_report/2,       % :File, +Options
            export_sound/3              % :File, +Out, +Options
          ]).
:- set_module(base(system)).
:- use_module(guard/cyclic_warning, []).
:- autoload('export/export', [export_file/3]).
:- autoload('check/report', [print_report/2]).
:- autoload('check/sites', [file_sites/3]).

/** <module> Inspect and export source files

    ?- occur_check_report('examples/type_inference.pl', [entry(type_of(ground, ground, fresh))]).

The modules that do the work are loaded on first use, never with the pack.
*/

:- meta_predicate
    occur_check_sites(:, -, +),
    occur_check_report(:, +),
    export_sound(:, +, +).

%!  occur_check_sites(:File, -Sites:list, +Options:list) is det.
%
%   Analyses File without running its goals. Sites lists `site(File:Line, Name/Arity, Verdict)`
%   in source order: one for each clause head with a repeated variable, and each body goal that
%   could need a check. Verdict is `safe(Proof)`, `kept(Reason)` or `unreachable`. Options:
%
%     - entry(+Head)
%       Repeatable. The verdicts are for these calls, and those that File itself declares. With
%       none, they are for any call of an exported predicate (of any, if File is no module).
%     - on_cycle(+Action)
%       `fail` or `error`.
%     - encoding(+Encoding)
%       For a file that does not mark or declare its own. The default is `utf8`.
%     - search_path(+Alias, +Directory)
%       Repeatable. Where to look for the files that File loads as `Alias(Name)`.
%     - extension(+Extension)
%       Repeatable. Another extension that these files may have.
%     - load(+Boolean)
%       If `true`, File is loaded into `user`, so that its own expansions run. Default `false`.
%
%   @error syntax_error(_) and the like, if part of File cannot be read.

occur_check_sites(_:File, Sites, Options) :-
    file_sites(File, Sites, Options).

%!  occur_check_report(:File, +Options:list) is det.
%
%   Prints a summary of the sites of File and of its own modules, and then the findings, as messages
%   of kind `information`. Takes the options of occur_check_sites/3, and:
%
%     - explain(+Boolean)
%       Whether to look for a witness and a remedy for each kept check. Default `true`.
%     - witness_steps(+Count)
%       The budget of the search for witnesses. Default 200,000.
%     - time_limit(+Seconds)
%       For that search and the one for remedies. Default 10.
%     - all(+Boolean)
%       Whether to show every kept check, in source order. Default `false`.
%     - proofs(+Boolean)
%       Whether to show safe sites too, each with its proof. Default `false`.

occur_check_report(_:File, Options) :-
    print_report(File, Options).

%!  export_sound(:File, +Out, +Options:list) is det.
%
%   Writes a standalone, sound version of File to the file Out, in UTF-8. Options are those of
%   occur_check_sites/3. With `entry/1` options the result is sound for those calls only. After an
%   error, Out is as it was.
%
%   @error export_refused(Refusals), a list of `refused(File:Line, Reason)`, if part of File cannot
%   be made sound without the flag.

export_sound(_:File, Out, Options) :-
    export_file(File, Out, Options).
