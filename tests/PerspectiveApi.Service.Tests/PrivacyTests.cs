using System.Runtime.Versioning;

namespace PerspectiveApi.Service.Tests;

[UnsupportedOSPlatform("windows")]
public sealed class PrivacyTests
{
    private const UnixFileMode OwnFile = UnixFileMode.UserRead | UnixFileMode.UserWrite;
    private const UnixFileMode OwnFolder = OwnFile | UnixFileMode.UserExecute;
    private const UnixFileMode OpenFolder = OwnFolder | UnixFileMode.OtherRead | UnixFileMode.OtherExecute;

    public PrivacyTests() => Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows has no modes.");

    [Fact]
    public async Task All_that_the_service_writes_is_private_and_what_was_left_open_is_closed_at_the_next_start()
    {
        await using Store store = new(StoreKind.Sqlite), elsewhere = new(StoreKind.Sqlite);
        var home = Directory.CreateDirectory(elsewhere.Folder);
        var data = new DirectoryInfo(store.Folder);
        for (var start = 0; start < 2; start++)
        {
            // It is killed at the end, so the next start finds its journals too.
            await using var service = await ServiceProcess.ServeAsync(store, workers: 1, ("HOME", home.FullName), ("TMPDIR", home.FullName));
            await service.Api.SolveAsync(Samples.Job(Samples.TwoUnits()));

            Assert.Equal(OwnFolder, File.GetUnixFileMode(data.FullName));
            Assert.Contains(data.GetFiles(), file => file.Name == "perspective.db-wal");
            Assert.All(
                data.GetFileSystemInfos().Concat(home.GetFileSystemInfos("*", SearchOption.AllDirectories)),
                entry => Assert.Equal((entry.Name, UnixFileMode.None), (entry.Name, entry.UnixFileMode & ~OwnFolder)));

            data.UnixFileMode = OpenFolder;
            foreach (var file in data.GetFiles("perspective.db*").Concat(data.GetFiles("*.lock")))
                file.UnixFileMode = OwnFile | UnixFileMode.OtherRead;
        }
    }

    [Fact]
    public async Task A_folder_that_serves_others_keeps_its_mode_and_gets_a_private_database()
    {
        await using var store = new Store(StoreKind.Sqlite);
        Directory.CreateDirectory(Path.Combine(store.Folder, "another-program"));
        File.SetUnixFileMode(store.Folder, OpenFolder);

        using var directory = new Storage.Sqlite.DataDirectory(SettingsTests.Read([$"Perspective__DataDirectory={store.Folder}"]));

        Assert.Equal((OpenFolder, OwnFile), (File.GetUnixFileMode(store.Folder), File.GetUnixFileMode(directory.DatabaseFile)));
    }
}
