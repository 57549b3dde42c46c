using PerspectiveApi.Formats.Json;
using PerspectiveApi.Templates.Parts;

namespace PerspectiveApi.Templates.Commitment.Input;

/// <summary>Reads the fields that only a storage unit has.</summary>
internal static class StorageJson
{
    public static readonly string[] Fields =
    [
        "bus", "capacity", "maxCharge", "maxDischarge", "minCharge", "minDischarge", "chargeEfficiency", "dischargeEfficiency", "selfDischarge",
        "minEnergy", "initialEnergy", "minFinalEnergy", "maxFinalEnergy", "cyclic", "chargeCost", "dischargeCost", "maxReserve", "maxDownReserve",
    ];

    public static StorageUnit Read(string name, JsonFields fields, int periods)
    {
        var isCyclic = fields.Optional("cyclic")?.Boolean() ?? false;
        return new StorageUnit(name)
        {
            Capacity = fields.Required("capacity").NotNegative("A capacity"),
            MaxCharge = fields.Required("maxCharge").NotNegatives(periods, "A charge"),
            MaxOutput = fields.Required("maxDischarge").NotNegatives(periods, "A discharge"),
            MinCharge = fields.Optional("minCharge")?.NotNegative("A charge") ?? 0,
            MinDischarge = fields.Optional("minDischarge")?.NotNegative("A discharge") ?? 0,
            ChargeEfficiency = fields.Optional("chargeEfficiency")?.Positive("An efficiency") ?? 1,
            DischargeEfficiency = fields.Optional("dischargeEfficiency")?.Positive("An efficiency") ?? 1,
            SelfDischarge = fields.Optional("selfDischarge")?.NotNegative("A loss") ?? 0,
            MinEnergy = Energy("minEnergy") ?? 0,
            InitialEnergy = Energy("initialEnergy") ?? (isCyclic ? null : 0),
            MinFinalEnergy = Energy("minFinalEnergy") ?? 0,
            MaxFinalEnergy = Energy("maxFinalEnergy") ?? double.PositiveInfinity,
            Cyclic = isCyclic,
            ChargeCost = fields.Optional("chargeCost")?.Amounts(periods) ?? 0,
            DischargeCost = fields.Optional("dischargeCost")?.Amounts(periods) ?? 0,
        };

        double? Energy(string field) => fields.Optional(field)?.NotNegative("An energy");
    }
}
