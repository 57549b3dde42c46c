using System.Text.Json.Nodes;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Templates.Parts;

namespace PerspectiveApi.Templates.Networks;

/// <summary>The <c>network-design</c> template: which arcs to open, and how to route one commodity over them.</summary>
internal sealed record NetworkProblem(NetworkInput Input, IReadOnlyList<Warning> Warnings) : Problem(TypeName, Formulate(Input), Warnings)
{
    public const string TypeName = "network-design";

    public static Problem Read(JsonInput problem)
    {
        var warnings = new WarningList();
        var input = NetworkInput.Read(problem, warnings);
        return new NetworkProblem(input, warnings.Build());
    }

    private protected override JsonObject? ReportOf(Result result)
    {
        if (result.Relaxed || result.Values is not { } values)
            return null;
        var (variables, arcs, fixedCost, flowCost) = (Model.Variables, new JsonArray(), 0.0, 0.0);
        var isReached = new bool[Input.Nodes.Count];
        foreach (var (position, arc) in Input.Arcs.Index())
        {
            var flow = values[variables.Names[position]];
            var isOpen = arc.AlwaysOpen || values[variables.Names[variables.Indicators[position]]] != 0;
            if (!isOpen || (flow == 0 && arc.Costs.Fixed == 0))
                continue;
            arcs.Add(new JsonObject
            {
                ["arc"] = arc.Name,
                ["from"] = Input.Nodes[arc.From].Name,
                ["to"] = Input.Nodes[arc.To].Name,
                ["flow"] = flow,
                ["cost"] = arc.Costs.Fixed + arc.Costs.VariableAt(flow),
            });
            fixedCost += arc.Costs.Fixed;
            flowCost += arc.Costs.VariableAt(flow);
            isReached[arc.From] = isReached[arc.To] = true;
        }

        var nodes = ReportNodes(isReached, result.Duals?.Fixed);
        return new JsonObject { ["arcs"] = arcs, ["nodes"] = nodes, ["count"] = arcs.Count, ["fixedCost"] = fixedCost, ["flowCost"] = flowCost };
    }

    private protected override Warning? ExplainInfeasibility(Func<Model, Result?> solve)
    {
        var (nodes, arcs) = (Input.Nodes, Input.Arcs.Where(arc => arc.IsUsable).ToList());
        var supplies = nodes.Select(node => node.Supply).ToArray();
        foreach (var arc in arcs)
        {
            supplies[arc.From] -= Forced(arc);
            supplies[arc.To] += Forced(arc);
        }

        var isCutOff = MinimumCut.CutOff(supplies, arcs.Select(arc => (arc.From, arc.To, arc.Capacity - Forced(arc))));
        var cutOff = nodes.Where((_, node) => isCutOff[node]).OrderBy(node => node.Supply).ToList();
        var entering = arcs.FindAll(arc => !isCutOff[arc.From] && isCutOff[arc.To]);
        var need = arcs.Where(arc => isCutOff[arc.From] && !isCutOff[arc.To]).Sum(Forced) - cutOff.Sum(node => node.Supply);
        var capacity = entering.Sum(arc => arc.Capacity);
        if (need <= capacity)
            return null;
        var access = entering.Count == 0
            ? "no arc leads there"
            : $"{NameIndex.List("arc", "arcs", entering.ConvertAll(arc => arc.Name))} can bring at most {capacity:g12}";
        var names = NameIndex.List("node", "nodes", cutOff.ConvertAll(node => node.Name));
        return new Warning(MinimumCut.WarningCode, $"Too little capacity cuts off {names}: the net demand there is {need:g12}, and {access}.");

        static double Forced(Arc arc) => arc.AlwaysOpen ? arc.MinFlow : 0;
    }

    /// <summary>The flows come first, in the order of the arcs. Each row is inflow − outflow = demand, so its dual is the price there.</summary>
    private static Model Formulate(NetworkInput input)
    {
        Reading.RequireVariables(input.Arcs.Count + input.Arcs.Count(arc => !arc.AlwaysOpen));
        var (model, objective) = (new ModelBuilder(input.Name), new FunctionBuilder());
        var balances = new FunctionBuilder?[input.Nodes.Count];
        foreach (var arc in input.Arcs)
        {
            var flow = model.AddVariable($"flow[{arc.Name}]", lower: arc.MinFlow, upper: arc.Capacity);
            arc.Costs.AddVariablePart(objective, flow);
            (balances[arc.To] ??= new FunctionBuilder()).AddLinear(flow, 1);
            (balances[arc.From] ??= new FunctionBuilder()).AddLinear(flow, -1);
        }

        var switches = new int?[input.Arcs.Count];
        foreach (var (flow, arc) in input.Arcs.Index())
        {
            if (arc.AlwaysOpen)
            {
                objective.AddConstant(arc.Costs.Fixed);
                continue;
            }

            var open = model.AddVariable($"open[{arc.Name}]", VariableType.Binary);
            switches[flow] = open;
            model.SetIndicator(flow, open);
            objective.AddLinear(open, arc.Costs.Fixed);
        }

        model.SetObjective(Sense.Minimize, objective.Build());
        foreach (var (row, node) in input.Nodes.Index())
            model.AddConstraint($"balance[{node.Name}]", balances[row]?.Build() ?? Function.Zero, 0 - node.Supply, 0 - node.Supply);
        input.Limits.AddRows(model, switches.Length, arc => new DesignItem(switches[arc], input.Arcs[arc].Costs.Fixed, () => [(arc, 1)]));
        return model.Build();
    }

    /// <summary>Only differences of potentials mean something, so the least is made 0. A node that no open arc touches has none.</summary>
    private JsonArray ReportNodes(bool[] isReached, IReadOnlyDictionary<string, double>? duals)
    {
        var reached = Input.Nodes.Select((node, row) => (Node: node, Dual: DualOf(row))).Where((_, row) => isReached[row]).ToList();
        var (nodes, least) = (new JsonArray(), reached.Min(node => node.Dual));
        foreach (var (node, dual) in reached)
        {
            var entry = new JsonObject { ["node"] = node.Name, ["supply"] = node.Supply + 0.0 };
            if (dual - least is { } potential)
                entry["potential"] = potential;
            nodes.Add(entry);
        }

        return nodes;

        double? DualOf(int row) => duals is not null && duals.TryGetValue(Model.Constraints.Names[row], out var dual) ? dual : null;
    }
}
