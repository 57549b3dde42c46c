using System.Runtime.InteropServices;

namespace PerspectiveApi.Numerics.LinearProgramming;

/// <summary>The C API of the HiGHS that Google.OrTools ships. Functions return 0 on success, 1 with a warning and −1 on an error.</summary>
internal static unsafe partial class HighsNative
{
    private const string Library = NativeLibraries.Highs;

    static HighsNative() => NativeLibraries.EnsureFound();

    public enum Callback
    {
        SimplexInterrupt = 1,
        MipImprovingSolution = 4,
        MipInterrupt = 6,
    }

    [LibraryImport(Library)]
    public static partial nint Highs_create();

    [LibraryImport(Library)]
    public static partial void Highs_destroy(nint highs);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int Highs_setStringOptionValue(nint highs, string option, string value);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int Highs_setDoubleOptionValue(nint highs, string option, double value);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int Highs_getDoubleInfoValue(nint highs, string info, out double value);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int Highs_getIntInfoValue(nint highs, string info, out int value);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int Highs_getInt64InfoValue(nint highs, string info, out long value);

    [LibraryImport(Library)]
    public static partial int Highs_addCols(
        nint highs, int count, ReadOnlySpan<double> costs, ReadOnlySpan<double> lower,
            ReadOnlySpan<double> upper, int entries, nint starts, nint rows,
        nint values);

    [LibraryImport(Library)]
    public static partial int Highs_addRows(
        nint highs, int count, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, int entries,
            ReadOnlySpan<int> starts, ReadOnlySpan<int> columns,
        ReadOnlySpan<double> values);

    [LibraryImport(Library)]
    public static partial int Highs_changeColsIntegralityByRange(nint highs, int first, int last, ReadOnlySpan<int> integrality);

    [LibraryImport(Library)]
    public static partial int Highs_run(nint highs);

    [LibraryImport(Library)]
    public static partial int Highs_clearSolver(nint highs);

    [LibraryImport(Library)]
    public static partial int Highs_clearModel(nint highs);

    [LibraryImport(Library)]
    public static partial int Highs_getModelStatus(nint highs);

    [LibraryImport(Library)]
    public static partial int Highs_getSimplexIterationCount(nint highs);

    [LibraryImport(Library)]
    public static partial double Highs_getObjectiveValue(nint highs);

    [LibraryImport(Library)]
    public static partial int Highs_getSolution(nint highs, Span<double> values, nint reducedCosts, Span<double> activities, Span<double> duals);

    [LibraryImport(Library)]
    public static partial int Highs_setSolution(nint highs, ReadOnlySpan<double> values, nint activities, nint reducedCosts, nint duals);

    [LibraryImport(Library)]
    public static partial int Highs_getBasis(nint highs, Span<BasisStatus> columns, Span<BasisStatus> rows);

    [LibraryImport(Library)]
    public static partial int Highs_getDualRay(nint highs, out int hasRay, Span<double> ray);

    [LibraryImport(Library)]
    public static partial int Highs_setCallback(nint highs, delegate* unmanaged<Callback, nint, nint, int*, nint, void> callback, nint state);

    [LibraryImport(Library)]
    public static partial int Highs_startCallback(nint highs, Callback callback);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial double* Highs_getCallbackDataOutItem(nint data, string item);
}
